package io.ringflow.examples.distributor;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Stands in for the network: the name that each query asks for, the same in every run. */
final class Traffic {
    private static final List<String> DOMAINS = List.of(
            "shop.example",
            "eu.cdn.shop.example",
            "Mail.Example",
            "news.test",
            "uploads.example",
            "status.ads.example",
            "pixel.ADS.example",
            "malware.test");

    private final List<String> names;

    Traffic() {
        Random random = new Random(1);
        names = IntStream.range(0, 10_007)
                .mapToObj(host -> "host" + host + "." + DOMAINS.get(random.nextInt(DOMAINS.size())))
                .toList();
    }

    String nameOf(long sequence) {
        return names.get((int) (sequence % names.size()));
    }
}
