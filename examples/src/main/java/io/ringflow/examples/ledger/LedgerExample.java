package io.ringflow.examples.ledger;

import io.ringflow.examples.Example;
import io.ringflow.examples.Numbers;
import java.io.PrintStream;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * {@code examples/run ledger [TRANSFERS [ACCOUNTS [CONCURRENCY]]]}. {@code flatMap} lets a transfer overtake an earlier
 * one on its account, and {@code concatMap} makes every account wait for every other. The keyed operators make a
 * transfer wait only for those on its own account.
 */
public final class LedgerExample implements Example {
    private static final long SEED = 1;

    /** Enough to load the classes, so that the first way does not pay for that. */
    private static final int WARM_UP_TRANSFERS = 32;

    private final Scheduler scheduler;

    LedgerExample(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    public static void main(String[] arguments) {
        Example.launch("ledger", new LedgerExample(Schedulers.parallel()), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) {
        compare(arguments, out).block();
    }

    /** It does not block, so that a caller in virtual time is free to move the clock. */
    Mono<Void> compare(List<String> arguments, PrintStream out) {
        Numbers numbers = new Numbers(arguments, "TRANSFERS", "ACCOUNTS", "CONCURRENCY");
        int count = numbers.get("TRANSFERS", 1500, 1, 100_000);
        int accounts = numbers.get("ACCOUNTS", 200, 1, 1_000_000);
        int concurrency = numbers.get("CONCURRENCY", 16, 1, 256);

        Workload workload = new Workload(accounts, SEED);
        List<Transfer> transfers = workload.transfers(count);
        Books expected = Books.keptByOneThread(transfers);
        Report report = new Report(expected, out);
        report.begin(accounts, workload.hotAccounts(), concurrency);
        return runEveryWay(transfers.subList(0, Math.min(count, WARM_UP_TRANSFERS)), concurrency)
                .thenMany(runEveryWay(transfers, concurrency))
                .doOnNext(report::add)
                .doOnNext(outcome -> outcome.verify(expected))
                .then(Mono.fromRunnable(report::end));
    }

    private Flux<Outcome> runEveryWay(List<Transfer> transfers, int concurrency) {
        return Flux.fromArray(Way.values()).concatMap(way -> Trial.run(way, transfers, concurrency, scheduler));
    }
}
