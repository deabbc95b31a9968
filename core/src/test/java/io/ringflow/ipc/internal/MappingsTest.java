package io.ringflow.ipc.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MappingsTest {
    @Test
    void whereFilesHaveNoKeysANewFileDoesNotGetTheMappingOfTheLastWithItsName(@TempDir Path directory)
            throws IOException {
        Path path = directory.resolve("ring");
        ByteBuffer old = mapByName(Files.write(path, new byte[] {1}));
        Files.move(path, directory.resolve("old"));

        ByteBuffer fresh = mapByName(Files.write(path, new byte[] {2}));

        assertThat(new byte[] {old.get(0), fresh.get(0)}).containsExactly(1, 2);
    }

    private static ByteBuffer mapByName(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            return Mappings.map(channel, path, path, 0, 1);
        }
    }
}
