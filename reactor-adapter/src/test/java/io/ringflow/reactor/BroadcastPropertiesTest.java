package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.RingSink;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import reactor.test.scheduler.VirtualTimeScheduler;

/** A broadcast sink behaves as a bounded queue for each subscriber would, as they come, request and go. */
class BroadcastPropertiesTest {
    @Property(tries = 500, seed = "1")
    void agreesWithAQueueForEachSubscriber(
            @ForAll LagPolicy policy, @ForAll @IntRange(min = 1, max = 9) int capacity, @ForAll long seed) {
        Random random = new Random(seed);
        Trial trial = new Trial(policy, capacity);

        for (int step = 0; step < 200; step++) {
            int choice = random.nextInt(20);
            if (choice < 2 || trial.listeners.isEmpty()) {
                trial.join(random.nextBoolean());
            } else if (choice < 3) {
                trial.listeners
                        .remove(random.nextInt(trial.listeners.size()))
                        .probe
                        .cancel();
            } else if (choice < 12) {
                trial.listeners.get(random.nextInt(trial.listeners.size())).request(1 + random.nextInt(6));
            } else {
                trial.offer(choice < 18 ? 1 : 3);
            }
            trial.compare();
        }

        trial.end();
    }

    private static final class Listener {
        private final Probe<Integer> probe = new Probe<>(0);
        private final Deque<Integer> queue = new ArrayDeque<>();
        private final List<Integer> received = new ArrayList<>();
        private int demand;

        void request(int count) {
            probe.request(count);
            demand += count;
            settle();
        }

        void settle() {
            for (; demand > 0 && !queue.isEmpty(); demand--) {
                received.add(queue.remove());
            }
        }
    }

    private static final class Trial {
        private final List<Listener> listeners = new ArrayList<>();
        private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
        private final LagPolicy policy;
        private final int capacity;
        private final RingSink<Integer> sink;
        private int next;
        private long skipped;

        Trial(LagPolicy policy, int capacity) {
            this.policy = policy;
            this.capacity = capacity;
            sink = RingSink.builder(capacity).broadcast(policy).build();
        }

        void join(boolean scheduled) {
            Listener listener = new Listener();
            (scheduled ? RingFlux.from(sink, time) : RingFlux.from(sink)).subscribe(listener.probe);
            listeners.add(listener);
        }

        private int size() {
            return listeners.stream()
                    .mapToInt(listener -> listener.queue.size())
                    .max()
                    .orElse(0);
        }

        void offer(int count) {
            List<Integer> items = Items.between(next, next + count);
            int fit = Math.min(count, policy == LagPolicy.WAIT ? capacity - size() : capacity);
            int stored = count > 1
                    ? sink.offerBurst(items.toArray(Integer[]::new), 0, count)
                    : sink.offer(next).accepted() ? 1 : 0;
            assertThat(stored).isEqualTo(fit);
            next += fit;
            for (Listener listener : List.copyOf(listeners)) {
                listener.queue.addAll(items.subList(0, fit));
                trim(listener);
                listener.settle();
            }
        }

        private void trim(Listener listener) {
            if (policy == LagPolicy.DISCONNECT && listener.queue.size() > capacity) {
                assertThat(listener.probe.awaitError()).hasMessageContaining("DISCONNECT");
                listeners.remove(listener);
            }
            for (; policy == LagPolicy.SKIP && listener.queue.size() > capacity; skipped++) {
                listener.queue.remove();
            }
        }

        void compare() {
            for (Listener listener : listeners) {
                assertThat(listener.probe.items.all()).isEqualTo(listener.received);
                assertThat(listener.probe.hasEnded()).isFalse();
            }
            assertThat(sink.size()).isEqualTo(size());
            assertThat(sink.read(Metric.SKIPPED)).isEqualTo(skipped);
        }

        void end() {
            sink.complete();
            for (Listener listener : listeners) {
                assertThat(listener.probe.hasEnded()).isEqualTo(listener.queue.isEmpty());
                listener.request(capacity);
                assertThat(listener.probe.awaitCompletion()).isEqualTo(listener.received);
            }
        }
    }
}
