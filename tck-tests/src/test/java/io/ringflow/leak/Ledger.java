package io.ringflow.leak;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** What became of every item in one trial, and every rule that was broken on the way. */
final class Ledger {
    private static final int MAX_PROBLEMS = 10;

    private final int[] numbers;
    private final Item[] inputs;
    private final boolean[] excused;
    private final AtomicInteger progress = new AtomicInteger(-1);
    private final Queue<Item> earlyParts = new ConcurrentLinkedQueue<>();
    private final AtomicInteger openStreams = new AtomicInteger();
    private final AtomicInteger interrupts = new AtomicInteger();
    private final AtomicInteger refusals = new AtomicInteger();
    private final AtomicInteger problemCount = new AtomicInteger();
    private final Queue<String> problems = new ConcurrentLinkedQueue<>();

    /** Takes the number of the item at each position of the input. */
    Ledger(int[] numbers) {
        this.numbers = numbers;
        inputs = new Item[numbers.length];
        excused = new boolean[Arrays.stream(numbers).max().orElse(-1) + 1];
    }

    int length() {
        return inputs.length;
    }

    /** Returns one more than the highest number. */
    int numbers() {
        return excused.length;
    }

    int firstNumber() {
        return numbers.length == 0 ? 0 : numbers[0];
    }

    /** Makes a value of the item's stream that is not its last, and must meet a fate like any other. */
    Item issueEarlyPart(Item item, int part) {
        Item value = new Item(item.number, part, false);
        earlyParts.add(value);
        return value;
    }

    List<Item> earlyParts() {
        return List.copyOf(earlyParts);
    }

    void countStreams(int change) {
        openStreams.addAndGet(change);
    }

    int openStreams() {
        return openStreams.get();
    }

    /** Makes the input at this position, which must meet a fate from now on. */
    Item issue(int position) {
        inputs[position] = new Item(numbers[position]);
        progress.setOpaque(position);
        return inputs[position];
    }

    /** Returns the position that was issued last, which faults are timed by. */
    int progress() {
        return progress.getOpaque();
    }

    void settle(Item item, Item.Fate fate) {
        Item.Fate before = item.meet(fate);
        if (before != null) {
            report("Item " + item.number + " was " + before + " and then " + fate);
        }
    }

    /** The discard hook. */
    void discard(Object value) {
        if (value instanceof Item item) {
            settle(item, Item.Fate.DISCARDED);
        } else {
            report("The discard hook got " + value + ", which is no item");
        }
    }

    /** Notes that the output may go on without this number: its publisher was empty, or a resequencer may skip it. */
    void excuse(int number) {
        excused[number] = true;
    }

    void countInterrupt() {
        interrupts.incrementAndGet();
    }

    int interrupts() {
        return interrupts.get();
    }

    void countRefusal() {
        refusals.incrementAndGet();
    }

    /** Returns how many tasks found their scheduler full. */
    int refusals() {
        return refusals.get();
    }

    void report(String problem) {
        if (problemCount.incrementAndGet() <= MAX_PROBLEMS) {
            problems.add(problem + " [" + Thread.currentThread().getName() + "]");
        }
    }

    List<String> problems() {
        return List.copyOf(problems);
    }

    /** Returns the inputs that a stage or sink accepted. Only valid at rest. */
    List<Item> accepted() {
        return Arrays.stream(inputs)
                .filter(item -> item != null && item.fate() != Item.Fate.REFUSED)
                .toList();
    }

    /** Returns the numbers that were delivered or excused. Only valid at rest. */
    BitSet passed() {
        BitSet passed = new BitSet();
        for (Item input : inputs) {
            if (input != null && input.latest().fate() == Item.Fate.DELIVERED) {
                passed.set(input.number);
            }
        }
        IntStream.range(0, excused.length).filter(number -> excused[number]).forEach(passed::set);
        return passed;
    }
}
