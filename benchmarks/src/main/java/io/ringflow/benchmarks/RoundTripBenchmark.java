package io.ringflow.benchmarks;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** A message of 32 bytes to another thread, and one back. A reader that waits has gone to sleep before each. */
public class RoundTripBenchmark extends Defaults {
    @Benchmark
    public void polled(Polled trip) throws IOException, InterruptedException {
        trip.run();
    }

    @Benchmark
    public void waiting(Waiting trip) throws IOException, InterruptedException {
        trip.run();
    }

    public static class Polled extends Trip {
        @Param({"ringflow", "agrona"})
        public String way;

        @Override
        String way() {
            return way;
        }

        @Override
        void receive(Pipe pipe) {
            while (pipe.poll() == 0) {
                Thread.onSpinWait();
            }
        }
    }

    public static class Waiting extends Trip {
        @Param({"ringflow", "socket"})
        public String way;

        @Override
        String way() {
            return way;
        }

        @Override
        void receive(Pipe pipe) throws IOException, InterruptedException {
            pipe.take();
        }
    }

    @State(Scope.Benchmark)
    public abstract static class Trip {
        private BooleanSupplier send;
        private Pipe back;

        abstract String way();

        abstract void receive(Pipe pipe) throws IOException, InterruptedException;

        @Setup
        public void startEcho() throws IOException {
            Pipe out = Pipe.named(way(), 32, 1);
            back = Pipe.named(way(), 32, 1);
            send = out.newWriter();
            BooleanSupplier answer = back.newWriter();
            Thread echo = new Thread(() -> echo(out, answer));
            echo.setDaemon(true);
            echo.start();
        }

        private void echo(Pipe out, BooleanSupplier answer) {
            try {
                do {
                    receive(out);
                } while (answer.getAsBoolean());
            } catch (IOException | InterruptedException failure) {
                throw new IllegalStateException(failure);
            }
        }

        void run() throws IOException, InterruptedException {
            if (!send.getAsBoolean()) {
                throw new IllegalStateException("An empty pipe refused a message");
            }
            receive(back);
        }
    }
}
