package io.ringflow.examples;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;

/** A temporary file or directory that is removed when it is closed, and also when Ctrl-C ends the process. */
public final class Scratch implements AutoCloseable {
    /** Its lock makes creating a file and noting it one step, which the shutdown hook cannot come between. */
    private static final Set<Path> LIVE = new HashSet<>();

    private static boolean exiting;

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(Scratch::removeAll, "scratch-removal"));
    }

    private final Path path;

    private Scratch(Path path) {
        this.path = path;
    }

    /** Creates a new file or directory. */
    @FunctionalInterface
    public interface Creator {
        /** Returns what it created. */
        Path create() throws IOException;
    }

    /** Takes charge of what the creator makes. */
    public static Scratch create(Creator creator) throws IOException {
        synchronized (LIVE) {
            if (exiting) {
                throw new IOException("The process is ending");
            }
            Path path = creator.create();
            LIVE.add(path);
            return new Scratch(path);
        }
    }

    /** Creates a directory among the system's temporary files. */
    public static Scratch directory() {
        try {
            return create(() -> Files.createTempDirectory("ringflow-"));
        } catch (IOException failure) {
            throw Failure.of("cannot write in " + System.getProperty("java.io.tmpdir"), failure);
        }
    }

    /** Returns where it is. */
    public Path path() {
        return path;
    }

    @Override
    public void close() {
        synchronized (LIVE) {
            if (LIVE.remove(path)) {
                remove(path.toFile());
            }
        }
    }

    private static void removeAll() {
        synchronized (LIVE) {
            exiting = true;
            LIVE.forEach(path -> remove(path.toFile()));
            LIVE.clear();
        }
    }

    /** It does what it can: a leftover must not hide the outcome of the work. */
    private static void remove(File file) {
        File[] children = Files.isSymbolicLink(file.toPath()) ? null : file.listFiles();
        if (children != null) {
            for (File child : children) {
                remove(child);
            }
        }
        file.delete();
    }
}
