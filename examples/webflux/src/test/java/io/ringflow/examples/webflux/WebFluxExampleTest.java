package io.ringflow.examples.webflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.examples.Failure;
import java.io.IOException;
import java.net.ServerSocket;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WebFluxExampleTest {
    @ParameterizedTest
    @ValueSource(strings = {"http", "0", "65536", "80 81"})
    void refusesWhatIsNotAPort(String arguments) {
        assertThatThrownBy(() -> new WebFluxExample().run(List.of(arguments.split(" ")), System.out))
                .isInstanceOfSatisfying(
                        Failure.class, failure -> assertThat(failure.status()).isEqualTo(2))
                .hasMessageContaining("PORT");
    }

    @Test
    void namesAPortThatIsInUse() throws IOException {
        try (ServerSocket taken = new ServerSocket()) {
            taken.bind(OrderService.addressAt(0));
            String port = String.valueOf(taken.getLocalPort());

            assertThatThrownBy(() -> new WebFluxExample().run(List.of(port), System.out))
                    .hasMessageStartingWith("cannot listen on 127.0.0.1:" + port);
        }
    }

    @Test
    void theSelfCheckNamesAnAnswerThatIsMisplacedOrMissing() {
        assertThatThrownBy(() -> SelfCheck.checkSame("event", List.of("a", "c", "b"), List.of("a", "b", "c")))
                .hasMessage("event 1 should be b, but is c");
        assertThatThrownBy(() -> SelfCheck.checkSame("event", List.of("a"), List.of("a", "b")))
                .hasMessage("the number of events should be 2, but is 1");
    }
}
