package io.ringflow.benchmarks;

import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.json.JsonMapper;

/** Seeded orders as lines of JSON, of about 400 bytes. The work reads the line with an item's number, and rewrites it. */
final class JsonLines implements UnaryOperator<Integer> {
    private static final int MAX_POSITIONS = 8;

    private final ObjectReader reader = JsonMapper.shared().readerFor(Order.class);
    private final ObjectWriter writer = JsonMapper.shared().writerFor(Order.class);
    private final byte[][] lines;

    record Position(String article, String description, int quantity, long cents) {}

    record Order(int number, String customer, String city, List<Position> positions, long totalCents) {
        Order withTotal() {
            long total = positions.stream()
                    .mapToLong(position -> position.quantity * position.cents)
                    .sum();
            return new Order(number, customer, city, positions, total);
        }
    }

    JsonLines(int count) {
        Random random = new Random(1);
        lines = IntStream.range(0, count)
                .mapToObj(number -> writer.writeValueAsBytes(order(number, random)))
                .toArray(byte[][]::new);
    }

    private static Order order(int number, Random random) {
        List<Position> positions = Stream.generate(
                        () -> new Position(word(random), word(random), 1 + random.nextInt(9), random.nextInt(100_000)))
                .limit(1 + random.nextInt(MAX_POSITIONS))
                .toList();
        return new Order(number, word(random), word(random), positions, 0);
    }

    private static String word(Random random) {
        return Long.toString(random.nextLong() >>> 16, Character.MAX_RADIX);
    }

    /** Returns the number that was read, so that the receiver's check covers the parsing. */
    @Override
    public Integer apply(Integer item) {
        Order order = reader.readValue(lines[item]);
        byte[] rewritten = writer.writeValueAsBytes(order.withTotal());
        return rewritten.length >= lines[item].length ? order.number : -1;
    }
}
