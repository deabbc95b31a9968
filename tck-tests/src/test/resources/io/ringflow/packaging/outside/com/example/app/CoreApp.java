package com.example.app;

import io.ringflow.reorder.ReorderBuffer;
import io.ringflow.ring.Ring;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.RingSink;
import java.util.Arrays;

/** Uses core without Reactor. */
public final class CoreApp {
    private CoreApp() {}

    public static void main(String[] arguments) {
        Ring<String> ring = Ring.builder(2).watermarks(Watermarks.of(0, 2)).stats(true).build();
        ring.enqueueBurst(new String[] {"a", "b", "c"}, 0, 3);
        System.out.println("ring " + Arrays.asList(ring.dequeue(), ring.asQueue().poll()));

        ReorderBuffer<String> buffer = ReorderBuffer.startingAt(1).build();
        buffer.insert(2, "second");
        buffer.insert(1, "first");
        System.out.println("reorder " + Arrays.asList(buffer.poll(), buffer.poll()));

        RingSink<String> sink = RingSink.builder(2).build();
        RingProcessor<String, String> processor = RingProcessors.watermarkBuffer(Watermarks.of(1, 4));
        sink.subscribe(processor);
        System.out.println("processor " + (sink.offer("a").accepted() && sink.size() == 0));
    }
}
