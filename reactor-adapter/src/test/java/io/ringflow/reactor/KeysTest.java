package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What the keyed stages ask of a key, and for how long. */
class KeysTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Calls calls = new Calls();

    private record Key(int name, IntSupplier hash, BooleanSupplier comparable) {
        @Override
        public int hashCode() {
            return hash.getAsInt();
        }

        @Override
        public boolean equals(Object other) {
            return comparable.getAsBoolean() && other instanceof Key key && key.name == name;
        }
    }

    private Probe<Integer> run(Keyed order, int count, Function<Integer, ?> keyOf) {
        return rig.subscribe(Flux.range(0, count).transform(order.flatMap(keyOf, calls::mono, concurrency(count))));
    }

    private void assertThirdItemFails(Keyed order, Function<Integer, ?> keyOf) {
        Probe<Integer> probe = run(order, 4, keyOf);

        calls.answer(0, 1);

        assertThat(probe.awaitError()).isInstanceOf(Items.Failure.class);
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(calls.started.all()).containsExactly(0, 1);
        assertThat(probe.discards.all()).containsExactly(2);
    }

    @ParameterizedTest
    @EnumSource
    void aKeyFunctionThatThrowsFailsItsItem(Keyed order) {
        assertThirdItemFails(order, item -> failIf(item == 2, "a"));
    }

    @ParameterizedTest
    @EnumSource
    void aHashCodeThatThrowsFailsItsItem(Keyed order) {
        assertThirdItemFails(order, item -> new Key(0, () -> failIf(item == 2, 7), () -> true));
    }

    @ParameterizedTest
    @EnumSource
    void anEqualsThatThrowsFailsItsItem(Keyed order) {
        assertThirdItemFails(order, item -> new Key(0, () -> 7, () -> failIf(item == 2, true)));
    }

    @ParameterizedTest
    @EnumSource
    void aKeyThatBreaksAfterItsArrivalWedgesNothing(Keyed order) {
        AtomicBoolean broken = new AtomicBoolean();
        Probe<Integer> probe = run(
                order, 4, item -> new Key(item % 2, () -> failIf(broken.get(), 7), () -> failIf(broken.get(), true)));

        broken.set(true);
        calls.answer(0, 1, 2, 3);

        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2, 3);
    }

    @ParameterizedTest
    @EnumSource
    void keysWithOneHashCodeDoNotWaitForEachOther(Keyed order) {
        run(order, 60, item -> new Key(item % 30, () -> 7, () -> true));

        assertThat(calls.started.all()).isEqualTo(upTo(30));
    }

    @ParameterizedTest
    @EnumSource
    void eachKeyIsHashedOnceAndComparedAtMostOnceWhateverTheBacklog(Keyed order) {
        AtomicLong hashes = new AtomicLong();
        AtomicLong comparisons = new AtomicLong();
        Probe<Integer> probe = run(
                order,
                20_000,
                item -> new Key(
                        item % 500,
                        () -> hashes.incrementAndGet() > 0 ? item % 500 * 1024 : 0,
                        () -> comparisons.incrementAndGet() > 0));

        upTo(20_000).forEach(calls::answer);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(20_000));
        assertThat(hashes).hasValue(20_000);
        assertThat(comparisons).hasValueLessThan(20_000);
    }

    private Probe<Integer> callBack(Keyed order, Source source, Runnable action) {
        Function<Integer, Object> keyOf = item -> {
            action.run();
            return item;
        };
        Probe<Integer> probe = rig.subscribe(source.transform(order.flatMap(keyOf, Mono::just, concurrency(4))));
        source.send(0);
        return probe;
    }

    @ParameterizedTest
    @EnumSource
    void aKeyFunctionMayEndTheSource(Keyed order) {
        Source source = new Source();

        assertThat(callBack(order, source, source::complete).awaitCompletion()).containsExactly(0);
    }

    @ParameterizedTest
    @EnumSource
    void anItemSentFromWithinAKeyFunctionIsAnError(Keyed order) {
        Source source = new Source();

        Probe<Integer> probe = callBack(order, source, () -> source.send(1));

        assertThat(probe.awaitError()).hasMessageContainingAll("1.3", "item 0");
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(0, 1);
    }

    @ParameterizedTest
    @EnumSource
    void anIdleKeyIsNotKeptAlive(Keyed order) {
        Source source = new Source();
        Log<WeakReference<Object>> keys = new Log<>();
        Function<Integer, Object> keyOf = item -> {
            Object key = new Object();
            keys.add(new WeakReference<>(key));
            return key;
        };
        Probe<Integer> probe = rig.subscribe(source.transform(order.flatMap(keyOf, Mono::just, concurrency(4))));

        source.sendNext(3);

        keys.all().forEach(Await::collected);
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }
}
