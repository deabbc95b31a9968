package io.ringflow.ipc.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A draft that does not grow may be that of a live creator, which is held up. */
class DraftsTest {
    @TempDir
    Path directory;

    @Test
    void aCreatorWhoseNameIsRefusedLeavesAnothersDraftAlone() throws IOException {
        Path draft = new Drafts(directory).create();

        assertThatIOException()
                .isThrownBy(() -> Creation.create(directory.resolve("n".repeat(300)), new Header(1, 64, 0, 0), null))
                .withMessageContaining("Cannot create");

        assertThat(directory.toFile().listFiles()).containsExactly(draft.toFile());
    }

    @Test
    void aCreatorThatHasRoomLeavesAnothersDraftAlone() throws IOException {
        Drafts drafts = new Drafts(directory);
        Path draft = drafts.create();

        assertThat(drafts.awaitRoom(directory.resolve("ring"), 1)).isTrue();

        assertThat(draft).exists();
    }
}
