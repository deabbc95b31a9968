package io.ringflow.examples.udp;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Plays a bad network, the same one for the same seed: it drops, duplicates and shuffles what it sends. */
final class Sender {
    /** Datagrams change places within a group, and a millisecond passes between groups. */
    private static final int GROUP = 48;

    private static final double DROP_RATE = 0.01;
    private static final double DUPLICATE_RATE = 0.02;

    private final int count;
    private final Random random;
    private long dropped;
    private long duplicated;

    Sender(int count, long seed) {
        this.count = count;
        random = new Random(seed);
    }

    void sendAll(Link link) throws IOException, InterruptedException {
        for (int first = 0; first < count; first += GROUP) {
            for (Datagram datagram : mangle(first, Math.min(count, first + GROUP))) {
                link.send(datagram);
            }
            Thread.sleep(1);
        }
        link.finishSending();
    }

    private List<Datagram> mangle(int first, int end) {
        List<Datagram> group = new ArrayList<>();
        for (int index = first; index < end; index++) {
            double luck = random.nextDouble();
            if (luck < DROP_RATE) {
                dropped++;
                continue;
            }
            group.add(Datagram.at(index));
            if (luck < DROP_RATE + DUPLICATE_RATE) {
                duplicated++;
                group.add(Datagram.at(index));
            }
        }
        Collections.shuffle(group, random);
        return group;
    }

    long dropped() {
        return dropped;
    }

    long duplicated() {
        return duplicated;
    }

    long sent() {
        return count - dropped + duplicated;
    }
}
