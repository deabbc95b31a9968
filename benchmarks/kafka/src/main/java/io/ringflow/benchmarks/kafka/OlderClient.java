package io.ringflow.benchmarks.kafka;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * The peers were built for Kafka's 3.x client, and reactor-kafka does not link with a later one. The broker needs its
 * own.
 */
final class OlderClient {
    private static final ClassLoader LOADER = newLoader();

    private OlderClient() {}

    private static ClassLoader newLoader() {
        try {
            URL classes =
                    OlderClient.class.getProtectionDomain().getCodeSource().getLocation();
            List<URL> path = new ArrayList<>();
            for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
                File file = entry.contains("kafka-clients")
                        ? new File(new File(URI.create(classes.toString())).getParentFile(), "older-client.jar")
                        : new File(entry);
                path.add(file.toURI().toURL());
            }
            return new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    @SuppressWarnings("unchecked") // It is the same class, from the other loader.
    static Runnable start(Consumers consumers, String way) {
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(LOADER);
        try {
            Object twin = LOADER.loadClass(Consumers.class.getName())
                    .getConstructors()[0]
                    .newInstance(consumers.topic(), consumers.settings(), consumers.work(), consumers.handled());
            return ((Function<String, Runnable>) twin).apply(way);
        } catch (ReflectiveOperationException failure) {
            throw new LinkageError("Cannot load the peers", failure);
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }
    }
}
