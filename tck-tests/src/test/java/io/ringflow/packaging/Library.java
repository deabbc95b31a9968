package io.ringflow.packaging;

import io.ringflow.kafka.RingKafka;
import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Ring;
import java.io.File;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReference;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.reactivestreams.Publisher;
import org.slf4j.Logger;
import reactor.core.publisher.Flux;

/** A library that an outside project needs, found on this test's own class path. */
enum Library {
    CORE(Ring.class),
    REACTOR_ADAPTER(RingFlux.class),
    KAFKA_ADAPTER(RingKafka.class),
    KAFKA_CLIENTS(Consumer.class),
    SLF4J(Logger.class),
    REACTIVE_STREAMS(Publisher.class),
    REACTOR_CORE(Flux.class);

    private final Class<?> member;

    Library(Class<?> member) {
        this.member = member;
    }

    /** Returns the jar or, in a build that stops short of packaging, the folder of classes. */
    Path location() {
        try {
            return Path.of(
                    member.getProtectionDomain().getCodeSource().getLocation().toURI());
        } catch (URISyntaxException cause) {
            throw new IllegalStateException("Cannot locate " + this, cause);
        }
    }

    ModuleReference module() {
        return ModuleFinder.of(location()).findAll().iterator().next();
    }

    /** Returns a class path or module path of these libraries and nothing else. */
    static String path(List<Library> libraries) {
        return libraries.stream()
                .map(library -> library.location().toString())
                .collect(Collectors.joining(File.pathSeparator));
    }
}
