package io.ringflow.benchmarks;

import java.util.Arrays;

/** Times one cache line's way to another core and back, which sets the scale of every other result. */
final class PingPong {
    private static final int BATCHES = 31;
    private static final int TRIPS = 200;

    /** Far longer than a trip between two cores, so the two threads are sharing one. */
    private static final int PATIENT_LOOKS = 50_000;

    private PingPong() {}

    /** Returns the median of the batches, so that one in which a thread lost its core does not count. */
    static double roundTripNanos() {
        PaddedLong turn = new PaddedLong();
        Thread partner = new Thread(() -> play(turn, 1, BATCHES * TRIPS));
        partner.start();
        double[] nanos = new double[BATCHES];
        for (int batch = 0; batch < BATCHES; batch++) {
            long start = System.nanoTime();
            play(turn, 0, TRIPS);
            nanos[batch] = (double) (System.nanoTime() - start) / TRIPS;
        }
        Arrays.sort(nanos);
        return nanos[BATCHES / 2];
    }

    @SuppressWarnings("ThreadPriorityCheck") // The yield only shortens the wait.
    private static void play(PaddedLong turn, int player, int trips) {
        for (int trip = 0; trip < trips; trip++) {
            for (int looks = 1; turn.getAcquire() != player; looks++) {
                if (looks > PATIENT_LOOKS) {
                    Thread.yield();
                }
            }
            turn.setRelease(1 - player);
        }
    }
}
