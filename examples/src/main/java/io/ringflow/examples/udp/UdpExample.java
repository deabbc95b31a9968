package io.ringflow.examples.udp;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Numbers;
import io.ringflow.monitor.Metric;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** {@code examples/run udp [DATAGRAMS [SEED]]}. */
public final class UdpExample implements Example {
    UdpExample() {}

    /** What has come out so far. */
    private record Delivery(long count, int lastIndex) {
        static final Delivery NONE = new Delivery(0, -1);

        Delivery followedBy(Datagram next) {
            if (next.index() <= lastIndex) {
                throw Failure.of("datagram " + next.index() + " came out after datagram " + lastIndex);
            }
            return new Delivery(count + 1, next.index());
        }
    }

    public static void main(String[] arguments) {
        Example.launch("udp", new UdpExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws Exception {
        Numbers numbers = new Numbers(arguments, "DATAGRAMS", "SEED");
        int count = numbers.get("DATAGRAMS", 100_000, 1, 100_000_000);
        Sender sender = new Sender(count, numbers.get("SEED", 1, Integer.MIN_VALUE, Integer.MAX_VALUE));
        try (Link link = new Link()) {
            Receiver receiver = new Receiver(link);
            CompletableFuture<Delivery> delivery = receiver.inOrder()
                    .reduce(Delivery.NONE, Delivery::followedBy)
                    .toFuture();
            sender.sendAll(link);
            account(count, sender, receiver, delivery.get(), out);
        }
    }

    /** The system may drop datagrams too, and a busy machine may delay one past the timeout. Both are counted. */
    private static void account(int count, Sender sender, Receiver receiver, Delivery delivery, PrintStream out) {
        long overrun = sender.sent() - receiver.received();
        long skipped = receiver.stage().read(Metric.SKIPPED);
        long late = receiver.stage().read(Metric.LATE);
        long duplicates = receiver.stage().read(Metric.DUPLICATES);
        // Nothing follows the numbers that are missing at the very end, so the stage cannot know of them.
        long unseen = count - 1L - delivery.lastIndex();

        out.printf(
                "Numbers run from %,d and wrap at 65,536. Wraps: %,d.%n",
                Datagram.FIRST_SEQUENCE, (Datagram.FIRST_SEQUENCE + count - 1) >> 16);
        out.printf(
                "  sent      %,9d = %,d numbered - %,d dropped + %,d duplicated%n",
                sender.sent(), count, sender.dropped(), sender.duplicated());
        out.printf("  received  %,9d = sent - %,d lost in a full socket buffer%n", receiver.received(), overrun);
        out.printf(
                "  delivered %,9d = received - %,d duplicates of a held datagram - %,d late%n",
                delivery.count(), duplicates, late);
        out.printf("  numbered  %,9d = delivered + %,d skipped + %,d missing at the end%n", count, skipped, unseen);

        Failure.checkEqual("delivered + duplicates + late", delivery.count() + duplicates + late, receiver.received());
        Failure.checkEqual("delivered + skipped + missing at the end", delivery.count() + skipped + unseen, count);
        Failure.checkEqual("the number discarded", receiver.stage().read(Metric.DISCARDED), duplicates + late);
        out.println("Verified: in order, none twice, and the counts add up.");
    }
}
