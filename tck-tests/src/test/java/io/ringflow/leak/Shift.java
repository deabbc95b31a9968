package io.ringflow.leak;

import io.ringflow.ipc.MappedRing;
import io.ringflow.reactor.RingFlux;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/** One reader's time in a mapped ring's seat. It notes each message that it gets, and the next takes over at its end. */
final class Shift extends RingEnd {
    /**
     * The messages that it got. One counts as delivered once it is finished: as {@code onNext} returns, or as the
     * handler's Mono completes. Only valid at rest.
     */
    final List<Item> deliveries = new ArrayList<>();

    private final Reading reading;
    private final Tenant tenant;
    private final Publisher<?> stream;
    private final Work work;
    private final int asyncEvery;
    private final long batch;
    private final Executor requester;

    /** Null for the last, which is faithful. */
    private final Shift next;

    private volatile Item latest;

    Shift(Scene scene, Messages messages, MappedRing ring, Reading reading, Shift next) {
        super(scene, messages, ring, next == null);
        this.reading = reading;
        this.next = next;
        tenant = scene.tenant("a reader", reading != Reading.PUBLISHER);
        work = new Work(scene, tenant, positionOf(Fault.MAPPER_ERROR));
        asyncEvery = scene.bound();
        batch = reading == Reading.CONSUME || scene.random.nextInt(3) == 0 ? Long.MAX_VALUE : scene.bound();
        requester = scene.random.nextBoolean() ? scene.helpers : Runnable::run;
        stream = switch (reading) {
            case PUBLISHER -> ring.publisher(venue.executor());
            case FLUX -> RingFlux.from(ring, venue.scheduler());
            case CONSUME -> RingFlux.consume(ring, this::handle, venue.scheduler());
        };
    }

    @Override
    void start() {
        refereed(tenant, stream).subscribe(this);
    }

    @Override
    void subscribed() {
        requester.execute(() -> request(batch));
    }

    @Override
    public void onNext(Object message) {
        Item delivery = receive((byte[]) message);
        if (work.fails(delivery)) {
            // By rule 2.13, a subscriber that throws has cancelled, so it hears no more.
            end(Ending.MAPPER_ERROR);
            throw InjectedFailure.ofItem(delivery);
        }
        // Not ahead of a throw, since a stop from within onNext finishes the message.
        strikeIfDue();
        if (deliveries.size() % batch == 0) {
            subscribed();
        }
        scene.ledger.settle(delivery, Item.Fate.DELIVERED);
    }

    /** Half of the failures come before there is a Mono. */
    private Mono<?> handle(byte[] message) {
        tenant.expectAt("handler");
        scene.expectNoInterrupt("the start of a handler");
        Item delivery = receive(message);
        strikeIfDue();
        if (scene.plan.has(Fault.STRAY_INTERRUPT) && delivery.number % 3 == 0) {
            Thread.currentThread().interrupt();
        }
        if (work.fails(delivery) && delivery.number % 2 == 0) {
            throw InjectedFailure.ofItem(delivery);
        }
        Executor executor = delivery.number % asyncEvery == 0 ? scene.helpers : Runnable::run;
        return tenant.watchCall(Mono.create(call -> {
            AtomicBoolean cancelled = new AtomicBoolean();
            call.onCancel(() -> cancelled.set(true));
            executor.execute(() -> {
                if (!cancelled.get()) {
                    answer(delivery, call);
                }
            });
        }));
    }

    private void answer(Item delivery, MonoSink<Object> call) {
        if (work.fails(delivery)) {
            call.error(InjectedFailure.ofItem(delivery));
        } else {
            scene.ledger.settle(delivery, Item.Fate.DELIVERED);
            call.success();
        }
    }

    private Item receive(byte[] message) {
        Item delivery = new Item(messages.numberOf(message));
        if (latest != null && latest.fate() == null) {
            scene.ledger.report("Message " + delivery.number + " came while " + latest.number + " was unfinished");
        }
        deliveries.add(delivery);
        latest = delivery;
        work.pauseAt(delivery);
        return delivery;
    }

    /** The next reader comes at once, as a {@code retry} would, unless the seat may not be free yet. */
    @Override
    void ended(Ending how) {
        if (how == Ending.COMPLETED) {
            scene.ledger.report("A reader completed");
        }
        if (next == null) {
            return;
        }
        if (seatMustBeFree(how)) {
            next.start();
        } else {
            scene.helpers.execute(next::startWhenSeatIsFree);
        }
    }

    /** Not before a throw has left {@code onNext}, nor after a cancel that may have lost to another fault. */
    private boolean seatMustBeFree(Ending how) {
        return switch (how) {
            case MAPPER_ERROR -> reading == Reading.CONSUME;
            case CANCELLED -> Set.of(Fault.CANCEL).containsAll(scene.plan.faults());
            default -> true;
        };
    }

    private void startWhenSeatIsFree() {
        scene.await("The seat was never freed", () -> TrialRing.hasFreeSeat(ring));
        start();
    }

    @Override
    int progress() {
        return latest == null ? -1 : latest.number;
    }

    @Override
    public String toString() {
        return reading + super.toString() + work;
    }
}
