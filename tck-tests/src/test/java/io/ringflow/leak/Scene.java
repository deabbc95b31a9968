package io.ringflow.leak;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the parts of one trial share. They draw from {@link #random} only while the trial is being put together. */
final class Scene {
    private static final int HUGE_WINDOW = 1 << 20;
    private static final long STALL_STEP_NANOS = 50_000;

    /** Only a deadlock or a livelock waits this out. */
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    final Rig rig;
    final Plan plan;
    final SplittableRandom random;
    final Disorder disorder;
    final Ledger ledger;
    final Activity activity;

    /** Whether Reactor's automatic context propagation is on. */
    final boolean propagates;

    /** Its tasks have a stranger's ThreadLocals. */
    final Executor helpers;

    final List<Gauge> gauges = new ArrayList<>();

    /** The keys whose order the output keeps. One key stands for all items, unless the plan reorders. */
    final Skew outputSkew;

    /** The position that faults gather round, so that they race with each other too. */
    private final int crisis;

    private final List<Object> parts = new ArrayList<>();
    private boolean failsFast;

    Scene(Rig rig, Plan plan) {
        this.rig = rig;
        this.plan = plan;
        random = new SplittableRandom(plan.seed());
        disorder = plan.resequences()
                ? new Disorder(plan.scale().bound(random), random.nextBoolean(), random.nextBoolean())
                : Disorder.NONE;
        int count = plan.scale().items(random);
        ledger = new Ledger(
                plan.resequences()
                        ? disorder.numbers(count, random)
                        : IntStream.range(0, count).toArray());
        activity = new Activity(ledger);
        propagates = random.nextInt(4) == 0;
        helpers = activity.counting(task -> rig.helpers().execute(Tenant.asStranger(task)));
        crisis = random.nextInt(ledger.length() + 1);
        outputSkew = plan.reorders() ? anySkew() : Skew.ONE_KEY;
    }

    /** Makes the identity of one more subscriber. Only Reactor's have a Context. */
    Tenant tenant(Object name, boolean inReactor) {
        return propagates && inReactor ? new Tenant(ledger, name.toString()) : Tenant.NONE;
    }

    Skew anySkew() {
        return Skew.draw(random, ledger.numbers());
    }

    int bound() {
        return plan.scale().bound(random);
    }

    Watermarks marks(int high) {
        return Watermarks.of(random.nextInt(high), high);
    }

    /** Draws the position at which a fault strikes, or returns {@link Plan#NEVER} if the plan lacks it. */
    int positionOf(Fault fault) {
        return plan.has(fault) ? nearCrisis() : Plan.NEVER;
    }

    int nearCrisis() {
        return Math.max(0, crisis - random.nextInt(bound() + 1));
    }

    /**
     * Returns a pause for user code to take at some items. It lets other threads pile up behind the one that pauses,
     * even if they have to share its core.
     */
    IntConsumer hiccups() {
        int period = random.nextBoolean() ? Plan.NEVER : hiccupPeriod();
        int phase = random.nextInt(period);
        int surge = plan.scale() == Scale.SURGING ? bound() : 0;
        return number -> {
            if (number % period == phase) {
                LockSupport.parkNanos(1_000);
                stallUntil(number + surge);
            }
        };
    }

    private int hiccupPeriod() {
        return (plan.scale() == Scale.SURGING ? bound() / 2 : 2 * bound()) + ledger.length() / 20;
    }

    /** Gives up once the input stands still, as it may be waiting for this thread. */
    private void stallUntil(int position) {
        for (int before = -1, now; (now = ledger.progress()) < position && now != before; before = now) {
            LockSupport.parkNanos(STALL_STEP_NANOS);
        }
    }

    /** For any code but a mapper. */
    void expectNoInterrupt(String moment) {
        if (ownsInterrupts() && Thread.currentThread().isInterrupted()) {
            ledger.report("The thread was interrupted at " + moment);
        }
    }

    /** Disposing a resequencer's alarm may interrupt whatever runs inside it. */
    private boolean ownsInterrupts() {
        return !disorder.timed() && !disorder.warmsUp();
    }

    Venue venue() {
        return new Venue(this, positionOf(Fault.REJECTION), positionOf(Fault.FULL_SCHEDULER));
    }

    /** Returns a venue that refuses nothing. */
    Venue safeVenue() {
        return new Venue(this, Plan.NEVER, Plan.NEVER);
    }

    OrderedOptions orderedOptions() {
        ErrorMode mode = random.nextInt(3) == 0 ? ErrorMode.FAIL_FAST : ErrorMode.IN_ORDER;
        failsFast |= mode == ErrorMode.FAIL_FAST;
        int concurrency = random.nextInt(1, random.nextInt(4) == 0 ? 20 : 5);
        OrderedOptions options =
                withAnyWindow(OrderedOptions.concurrency(concurrency)).withErrors(mode);
        return random.nextBoolean() && ownsInterrupts() ? options.withInterrupts() : options;
    }

    private OrderedOptions withAnyWindow(OrderedOptions defaults) {
        int window = random.nextInt(8) == 0 ? HUGE_WINDOW : bound();
        return switch (random.nextInt(5)) {
            case 0 -> defaults;
            case 1, 2 -> defaults.withMaxWindow(window);
            default -> defaults.withWindow(window);
        };
    }

    /** Returns whether an injected error has to wait for every earlier item. */
    boolean errorsKeepTheirPlace() {
        return !failsFast && !plan.resequences();
    }

    /** Adds a part to the dump, which shows it as it is then. */
    <T> T listed(T part) {
        parts.add(part);
        return part;
    }

    void runToRest(Runnable action) {
        helpers.execute(action);
        awaitRest();
    }

    void awaitRest() {
        if (!activity.awaitRest(PATIENCE)) {
            ledger.report("Still busy after " + PATIENCE + Dumps.threads());
            failOnProblems();
        }
    }

    /** For what happens on threads that are not counted. It gives up as soon as anything else has gone wrong. */
    void await(String problem, BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean() && ledger.problems().isEmpty()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                ledger.report(problem + Dumps.threads());
            }
            LockSupport.parkNanos(STALL_STEP_NANOS);
        }
    }

    void failOnProblems() {
        if (!ledger.problems().isEmpty()) {
            throw new AssertionError(String.join("\n", ledger.problems()) + "\n" + dump());
        }
    }

    private String dump() {
        return plan + "\n  " + ledger.length() + " inputs, the last issued at " + ledger.progress()
                + (propagates ? ", with context propagation" : "")
                + parts.stream().map(part -> "\n  " + part).collect(Collectors.joining());
    }
}
