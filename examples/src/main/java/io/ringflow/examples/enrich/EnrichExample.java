package io.ringflow.examples.enrich;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Numbers;
import io.ringflow.reactor.RingFlux;
import java.io.PrintStream;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import reactor.core.publisher.Flux;

/**
 * {@code examples/run enrich [CALLS [CONCURRENCY]]}. Behind a slow call, {@code flatMapSequential} soon has every place
 * taken by a finished one. {@code flatMapOrdered} frees those places, and so keeps the order at the pace of
 * {@code flatMap}.
 */
public final class EnrichExample implements Example {
    /** Enough for the HTTP stack to be compiled, so that the first contender does not pay for that. */
    private static final int WARM_UP_CALLS = 3000;

    EnrichExample() {}

    private record Contender(String name, boolean ordered, Function<Flux<Integer>, Flux<Profile>> operator) {}

    public static void main(String[] arguments) {
        Example.launch("enrich", new EnrichExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) {
        Numbers numbers = new Numbers(arguments, "CALLS", "CONCURRENCY");
        int calls = numbers.get("CALLS", 2000, 1, 1_000_000);
        int concurrency = numbers.get("CONCURRENCY", 16, 1, 256);
        out.printf("%,d HTTP calls, %d at a time. Each takes 5 ms, and one in a hundred 200 ms.%n", calls, concurrency);

        try (ProfileServer server = new ProfileServer(ProfileServer::slowTail);
                ProfileClient client = new ProfileClient(server.address(), concurrency)) {
            List<Contender> contenders = List.of(
                    new Contender("flatMapOrdered", true, RingFlux.flatMapOrdered(client::fetch, concurrency)),
                    new Contender("flatMapSequential", true, ids -> ids.flatMapSequential(client::fetch, concurrency)),
                    new Contender("flatMap", false, ids -> ids.flatMap(client::fetch, concurrency)));
            fetchAll(contenders.get(0), Math.min(2 * calls, WARM_UP_CALLS));
            for (Contender contender : contenders) {
                time(contender, calls, out);
            }
            Failure.checkEqual("the number of buffers still in use", client.buffersInUse(), 0);
        }
        out.println("Verified: every answer came once, and every pooled buffer was released.");
    }

    private static void time(Contender contender, int calls, PrintStream out) {
        long start = System.nanoTime();
        List<Integer> ids = fetchAll(contender, calls);
        double seconds = (System.nanoTime() - start) / 1e9;

        List<Integer> expected = IntStream.range(0, calls).boxed().toList();
        if (!expected.equals(contender.ordered() ? ids : ids.stream().sorted().toList())) {
            throw Failure.of(contender.name() + " lost, repeated or misplaced an answer");
        }
        out.printf(
                "  %-18s %6.2f s  %s%n", contender.name(), seconds, expected.equals(ids) ? "in order" : "out of order");
    }

    private static List<Integer> fetchAll(Contender contender, int calls) {
        return Objects.requireNonNull(
                enrich(Flux.range(0, calls), contender.operator()).collectList().block());
    }

    /** The discard hook releases the answers that are waiting for their turn when the stream is cancelled or fails. */
    static Flux<Integer> enrich(Flux<Integer> ids, Function<Flux<Integer>, Flux<Profile>> operator) {
        return ids.transform(operator).map(Profile::consume).doOnDiscard(Profile.class, Profile::release);
    }
}
