package io.ringflow.reactor;

import java.util.ArrayList;
import java.util.List;

/** What happened, in order, on any thread. */
final class Log<T> {
    private final List<T> entries = new ArrayList<>();

    synchronized void add(T entry) {
        entries.add(entry);
    }

    /** Notes the entry and returns it, for use inside a mapper. */
    T note(T entry) {
        add(entry);
        return entry;
    }

    synchronized int size() {
        return entries.size();
    }

    synchronized List<T> all() {
        return new ArrayList<>(entries);
    }

    /** Returns all entries, once there are at least this many. */
    List<T> await(int count) {
        Await.until(() -> count + " entries in " + this, () -> size() >= count);
        return all();
    }

    synchronized List<T> takeAll() {
        List<T> taken = all();
        entries.clear();
        return taken;
    }

    @Override
    public synchronized String toString() {
        int size = entries.size();
        return size <= 20 ? entries.toString() : size + " that end with " + entries.subList(size - 5, size);
    }
}
