package io.ringflow.examples.udp;

import static io.ringflow.examples.Programs.outputOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import java.util.Iterator;
import org.junit.jupiter.api.Test;

class UdpTest {
    @Test
    void theCountsAddUpAcrossTheWrapAndTheSeedFixesTheDamage() throws Exception {
        String first = outputOf(new UdpExample(), "5000", "7");
        String second = outputOf(new UdpExample(), "5000", "7");

        assertThat(first)
                .contains("Wraps: 1.", "Verified")
                .containsPattern("- [1-9]\\d* dropped \\+ [1-9]\\d* duplicated");
        assertThat(second.lines().limit(2)).isEqualTo(first.lines().limit(2).toList());
    }

    @Test
    void aSingleDatagramIsEnough() throws Exception {
        assertThat(outputOf(new UdpExample(), "1")).contains("Verified");
    }

    @Test
    void theTimeoutGivesUpOnAGapAcrossTheWrapWhileTheLineIsSilent() throws Exception {
        Datagram pastTheWrap = Datagram.at(600);
        try (Link link = new Link()) {
            Receiver receiver = new Receiver(link);
            link.send(Datagram.at(0));
            link.send(pastTheWrap);
            Iterator<Datagram> delivered = receiver.inOrder().toIterable().iterator();

            assertThat(delivered.next()).isEqualTo(Datagram.at(0));
            assertThat(delivered.next()).isEqualTo(new Datagram(64, 600));

            link.send(Datagram.at(1));
            link.finishSending();
            assertThat(delivered).isExhausted();
            assertThat(receiver.stage().read(Metric.SKIPPED)).isEqualTo(599);
            assertThat(receiver.stage().read(Metric.LATE)).isOne();
        }
    }
}
