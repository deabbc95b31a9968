package io.ringflow.examples.webflux;

import io.ringflow.examples.Failure;
import io.ringflow.examples.webflux.EnrichController.Enriched;
import io.ringflow.examples.webflux.StoreController.Batch;
import io.ringflow.examples.webflux.TotalController.Total;
import java.io.IOException;
import java.io.PrintStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.LongStream;
import org.springframework.http.codec.ServerSentEvent;
import reactor.core.Disposable;

/** Drives every feature over HTTP, and compares the answers with what one thread would give. */
final class SelfCheck {
    private static final int CUSTOMERS = 40;
    private static final int ROUND = FeedController.CAPACITY / 4;
    private static final int MOST_ROUNDS = 100;
    private static final List<String> STAGES = List.of("upload", "parse", "enrich", "total", "store", "feed");

    private final Client client;
    private final PrintStream out;

    SelfCheck(Client client, PrintStream out) {
        this.client = client;
        this.out = out;
    }

    static List<Order> orders(long firstId, int count, int noteLength) {
        Random random = new Random(firstId);
        String note = "n".repeat(noteLength);
        return LongStream.range(firstId, firstId + count)
                .mapToObj(id -> new Order(id, "customer-" + random.nextInt(CUSTOMERS), 1 + random.nextInt(9999), note))
                .toList();
    }

    static void checkSame(String what, List<?> actual, List<?> expected) {
        for (int index = 0; index < Math.min(actual.size(), expected.size()); index++) {
            if (!actual.get(index).equals(expected.get(index))) {
                throw Failure.of(
                        what + " " + index + " should be " + expected.get(index) + ", but is " + actual.get(index));
            }
        }
        Failure.checkEqual("the number of " + what + "s", actual.size(), expected.size());
    }

    void run() throws IOException {
        checkParsing(orders(0, 2000, 0));
        checkEnrichment(orders(0, 200, 0));
        checkTotals(orders(0, 1000, 0));
        checkStoring(orders(0, 2050, 0));
        checkFeed();
        checkMeters();
        out.println("Verified");
    }

    private void checkParsing(List<Order> orders) {
        checkSame("parsed order", client.post("/orders/parse", Client.ndjson(orders), Order.class), orders);
        out.println("parse    " + orders.size() + " lines answered in order");
    }

    private void checkEnrichment(List<Order> orders) {
        List<Enriched> expected = orders.stream()
                .map(order -> new Enriched(order, order.customer() + "@example.com"))
                .toList();
        checkSame("enriched order", client.post("/orders/enrich", Client.ndjson(orders), Enriched.class), expected);
        out.println("enrich   " + orders.size() + " WebClient calls answered in order");
    }

    /** A running total is wrong from the first order that overtakes or overlaps another of its customer's. */
    private void checkTotals(List<Order> orders) {
        Map<String, Long> totals = new HashMap<>();
        List<Total> expected = new ArrayList<>();
        for (Order order : orders) {
            expected.add(new Total(
                    order.id(), order.customer(), totals.merge(order.customer(), (long) order.cents(), Long::sum)));
        }
        checkSame("running total", client.post("/orders/total", Client.ndjson(orders), Total.class), expected);
        out.println("total    " + orders.size() + " orders of " + totals.size() + " customers, in turn for each");
    }

    private void checkStoring(List<Order> orders) {
        long before = client.rows();
        LongSummaryStatistics sizes = client.post("/orders/store", Client.ndjson(orders), Batch.class).stream()
                .mapToLong(Batch::rows)
                .summaryStatistics();
        Failure.checkEqual("the rows in all batches", sizes.getSum(), orders.size());
        Failure.checkEqual("the rows in the table", client.rows() - before, orders.size());
        Failure.checkEqual("the largest batch", sizes.getMax(), StoreController.BATCH_SIZE);
        out.println("store    " + sizes.getSum() + " rows in " + sizes.getCount() + " batches of " + sizes.getMin()
                + " to " + sizes.getMax());
    }

    @SuppressWarnings("try") // The stalled client's part is to do nothing.
    private void checkFeed() throws IOException {
        Queue<ServerSentEvent<Order>> events = new ConcurrentLinkedQueue<>();
        Queue<Order> heard = new ConcurrentLinkedQueue<>();
        Disposable quick = client.feed()
                .doOnNext(events::add)
                .mapNotNull(ServerSentEvent::data)
                .subscribe(heard::add);
        try (Socket stalled = client.stalledListener()) {
            Client.await("the feed's first heartbeat", () -> !events.isEmpty());
            long before = skipped();
            List<Order> sent = publishUntilSkipped(before, heard);
            checkSame("event", List.copyOf(heard), sent);
            out.println("feed     a quick client got all " + sent.size() + " events, while a stalled one lost "
                    + (skipped() - before));
        } finally {
            quick.dispose();
        }
    }

    /**
     * A client is stalled only once the sockets' buffers are full, which shows as skipped events. Each round waits for
     * the quick client, since a burst longer than the sink would overtake that one too.
     */
    private List<Order> publishUntilSkipped(long before, Queue<Order> heard) {
        List<Order> sent = new ArrayList<>();
        while (skipped() == before) {
            if (sent.size() == MOST_ROUNDS * ROUND) {
                throw Failure.of("the stalled client has lost none of " + sent.size() + " events");
            }
            List<Order> round = orders(sent.size(), ROUND, 4096);
            client.post("/orders/publish", Client.ndjson(round), String.class);
            sent.addAll(round);
            Client.await("the quick client to get " + sent.size() + " events", () -> heard.size() >= sent.size());
        }
        return sent;
    }

    private long skipped() {
        return client.meter("skipped_total", "feed");
    }

    @SuppressWarnings("try") // An upload that stays open keeps its stages running, which is when they have a capacity.
    private void checkMeters() throws IOException {
        try (Socket enriching = client.upload("/orders/enrich");
                Socket totalling = client.upload("/orders/total");
                Socket storing = client.upload("/orders/store")) {
            for (String stage : STAGES) {
                Client.await("the stage '" + stage + "' to show a capacity", () -> client.meter("capacity", stage) > 0);
            }
        }
        Failure.checkEqual("the feed's capacity", client.meter("capacity", "feed"), FeedController.CAPACITY);
        for (String stage : STAGES) {
            Client.await("the stage '" + stage + "' to hold nothing", () -> client.meter("held", stage) == 0);
        }
        out.println("metrics  " + STAGES.size() + " stages on /actuator/prometheus, all empty again");
    }
}
