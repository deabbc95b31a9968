package io.ringflow.ipc.internal;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The temporary files in one directory that creators are writing, to link as rings. A creator that has run out of disk
 * waits while any draft grows. If none does and it still lacks room, it deletes them as abandoned.
 *
 * <p>A file lock cannot show that a draft's creator is alive. To test it we would open and close the file, which by
 * then may be a ring whose locks this process would lose. Deleting a live draft only makes its creator try again.
 */
final class Drafts {
    private static final String PREFIX = ".ringflow-";
    private static final String SUFFIX = ".tmp";

    // Polls are 10 ms apart on average. They are counted, not timed, lest our own pause make a draft seem abandoned.
    private static final int POLLS_UNTIL_ABANDONED = 100;
    private static final int POLLS_UNTIL_GIVING_UP = 150;

    private final Path directory;

    Drafts(Path directory) {
        this.directory = directory;
    }

    /** Creates an empty draft that only its owner may read or write. */
    Path create() throws IOException {
        return Files.createTempFile(directory, PREFIX, SUFFIX);
    }

    /** Returns true once the ring exists, or it is worth another try at a draft of this size. */
    boolean awaitRoom(Path ring, long size) throws IOException {
        FileStore store = Files.getFileStore(directory);
        Map<Path, Long> before = Map.of();
        for (int unchanged = 0; unchanged < POLLS_UNTIL_GIVING_UP && size <= store.getTotalSpace(); unchanged++) {
            pause();
            Map<Path, Long> drafts = sizes();
            if (!drafts.equals(before)) {
                before = drafts;
                unchanged = 0;
            }
            boolean abandoned = unchanged == POLLS_UNTIL_ABANDONED;
            if (Files.exists(ring) || ((drafts.isEmpty() || abandoned) && size <= store.getUsableSpace())) {
                return true;
            } else if (abandoned) {
                drafts.keySet().forEach(Drafts::tryDelete);
                Mappings.collect();
            }
        }
        return size <= store.getUsableSpace();
    }

    /** Sleeps for a random time, so that creators that ran out together do not start again together. */
    private static void pause() throws InterruptedIOException {
        try {
            Thread.sleep(ThreadLocalRandom.current().nextInt(1, 20));
        } catch (InterruptedException interruption) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for room");
        }
    }

    private Map<Path, Long> sizes() throws IOException {
        Map<Path, Long> sizes = new HashMap<>();
        try (DirectoryStream<Path> drafts = Files.newDirectoryStream(directory, PREFIX + "*" + SUFFIX)) {
            for (Path draft : drafts) {
                try {
                    sizes.put(
                            draft,
                            Files.readAttributes(draft, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
                                    .size());
                } catch (NoSuchFileException justEnded) {
                    // Its creator has linked it, or given up.
                }
            }
        }
        return sizes;
    }

    private static void tryDelete(Path draft) {
        try {
            Files.deleteIfExists(draft);
        } catch (IOException anotherUsers) {
            // It keeps its room, and the creation fails if that was needed.
        }
    }
}
