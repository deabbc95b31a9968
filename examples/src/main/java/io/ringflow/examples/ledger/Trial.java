package io.ringflow.examples.ledger;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.StageMonitor;
import java.util.List;
import java.util.concurrent.atomic.LongAccumulator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/** One timed run of one way, on fresh accounts behind slow calls. */
final class Trial {
    private final Accounts accounts = new Accounts();
    private final StageMonitor monitor = StageMonitor.create();
    private final LongAccumulator peakWaiting = new LongAccumulator(Math::max, 0);
    private final Scheduler scheduler;

    private Trial(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** The scheduler is both the timer of the calls and the clock, so virtual time works. */
    static Mono<Outcome> run(Way way, List<Transfer> transfers, int concurrency, Scheduler scheduler) {
        return Mono.defer(() -> new Trial(scheduler).measure(way, transfers, concurrency));
    }

    private Mono<Outcome> measure(Way way, List<Transfer> transfers, int concurrency) {
        return Flux.fromIterable(transfers)
                .transform(way.operator(this::callStore, concurrency, monitor))
                .collectList()
                .timed(scheduler)
                .map(receipts -> new Outcome(
                        way, receipts.elapsed(), new Books(accounts.balances(), receipts.get()), peakWaiting.get()));
    }

    /** A transfer takes effect when it reaches the store, so of two under way at once the later may be first. */
    private Mono<Receipt> callStore(Transfer transfer) {
        return Mono.delay(transfer.delay(), scheduler)
                .map(tick -> accounts.apply(transfer))
                .doOnNext(receipt -> sampleWaiting());
    }

    /** A monitor has levels but no peaks. This one falls only after a call ends, so that is the moment to read it. */
    private void sampleWaiting() {
        peakWaiting.accumulate(monitor.read(Metric.WAITING_FOR_KEY));
    }
}
