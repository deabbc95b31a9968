package io.ringflow.examples.webflux;

import java.time.Duration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

/** Stands in for another service. Some customers take longer than others, so calls finish out of order. */
@RestController
class StubController {
    @GetMapping("/stub/emails/{customer}")
    Mono<String> email(@PathVariable String customer) {
        return Mono.just(customer + "@example.com")
                .delayElement(Duration.ofMillis(Math.floorMod(customer.hashCode(), 20)));
    }
}
