package io.ringflow.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jctools.queues.MessagePassingQueue;

/** One thread's 32 items, in each form that a queue may want them. */
final class Batch
        implements MessagePassingQueue.Supplier<Object>, MessagePassingQueue.Consumer<Object>, Consumer<Object> {
    static final int SIZE = 32;

    final Object[] items = Stream.generate(Object::new).limit(SIZE).toArray();
    final List<Object> list = new ArrayList<>(SIZE);
    private int next;

    Batch rewind() {
        next = 0;
        return this;
    }

    @Override
    public Object get() {
        return items[next++];
    }

    @Override
    public void accept(Object item) {
        items[next++] = item;
    }
}
