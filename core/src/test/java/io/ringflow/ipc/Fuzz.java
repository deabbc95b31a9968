package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;

/**
 * Damages the stored file's header, cursors and lengths, and uses it. Anything but a refusal or sound messages is
 * thrown.
 */
final class Fuzz {
    private static final int[] FIELDS = {
        0, 8, 12, 16, 20, 24, 28, 128, 256, 260, 384, 388, 392, 512, 640, 768, 772, 840, 844, 864, 868, 896, 900, 904
    };
    private static final int[] VALUES = {
        0, -1, 1, 8, 24, 25, 26, 96, 104, 200, 208, 1 << 30, Integer.MAX_VALUE, Integer.MIN_VALUE
    };

    private Fuzz() {}

    static String run(Path path, int rounds) throws IOException {
        Random random = new Random(1);
        int[] outcomes = new int[3];
        for (int round = 0; round < rounds; round++) {
            byte[] content = damage(FormatTest.version1(), random);
            Files.deleteIfExists(path);
            Files.write(path, content);
            try (MappedRing ring = MappedRing.open(path)) {
                use(ring);
                outcomes[0]++;
            } catch (IOException refusal) {
                assertThat(refusal).hasMessageContaining(path.toString());
                assertThat(path).hasBinaryContent(content);
                outcomes[1]++;
            } catch (UncheckedIOException refusal) {
                assertThat(refusal).hasMessageContaining("damaged");
                outcomes[2]++;
            }
        }
        return "used %d, refused %d at the open, and %d later".formatted(outcomes[0], outcomes[1], outcomes[2]);
    }

    private static byte[] damage(byte[] content, Random random) {
        ByteBuffer file = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN);
        for (int changes = 1 + random.nextInt(2); changes > 0; changes--) {
            int field = FIELDS[random.nextInt(FIELDS.length)];
            file.putInt(
                    field,
                    switch (random.nextInt(4)) {
                        case 0 -> random.nextInt();
                        case 1 -> file.getInt(field) ^ (1 << random.nextInt(32));
                        case 2 -> 8 * random.nextInt(26);
                        default -> VALUES[random.nextInt(VALUES.length)];
                    });
        }
        if (random.nextBoolean()) {
            FormatTest.seal(file);
        }
        return random.nextInt(20) == 0 ? Arrays.copyOf(content, random.nextInt(2 * content.length)) : content;
    }

    private static void use(MappedRing ring) {
        MappedRing.Reader reader = ring.reader();
        MappedRing.Writer writer = ring.writer();
        for (int lap = 0; lap < 3; lap++) {
            RingFixture.fill(writer, 5);
            assertThat(RingFixture.read(reader, 1000))
                    .allMatch(text -> text.matches(
                            "|\0{5}|already read \\d|before the wrap|after the wrap, padded|the other lane"));
            assertThat(ring.read(Metric.HELD)).isBetween(0L, ring.read(Metric.CAPACITY));
        }
    }
}
