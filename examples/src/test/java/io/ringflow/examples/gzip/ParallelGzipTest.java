package io.ringflow.examples.gzip;

import static io.ringflow.examples.Programs.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.scheduler.Schedulers;

class ParallelGzipTest {
    private static final long HEAP = 64 << 20;

    private final ParallelGzip gzip = new ParallelGzip(2, HEAP);

    @ParameterizedTest
    @ValueSource(ints = {0, 1, Block.SIZE - 1, Block.SIZE, Block.SIZE + 1, 3 * Block.SIZE, 30 * Block.SIZE + 17})
    void restoresAnyLength(int length) throws IOException {
        for (byte[] input : new byte[][] {Samples.phrases(length), Samples.noise(length)}) {
            assertThat(Samples.gunzip(compress(gzip, input))).isEqualTo(input);
            assertThat(gzip.pool().inUse()).isZero();
        }
    }

    @Test
    void compressesAboutAsWellAsOneRunOfDeflate() throws IOException {
        byte[] input = Samples.phrases(10 * Block.SIZE);

        assertThat(compress(gzip, input).length).isLessThan(compress(new SerialGzip(), input).length * 102 / 100);
    }

    @Test
    void outputDependsOnNeitherCoresNorHeap() throws IOException {
        byte[] input = Samples.phrases(12 * Block.SIZE + 5);

        assertThat(compress(new ParallelGzip(1, 0), input)).isEqualTo(compress(new ParallelGzip(7, HEAP), input));
    }

    @Test
    void thePoolFitsTheHeapWhateverTheCores() {
        assertThat((long) new ParallelGzip(1000, HEAP).pool().size() * Block.HEAP_BYTES)
                .isLessThan(HEAP / 3);
    }

    @Test
    void readsAndWritesOnlyOnThreadsThatMayBlock() throws IOException {
        AtomicBoolean misplaced = new AtomicBoolean();
        Runnable check = () -> misplaced.compareAndSet(false, Schedulers.isInNonBlockingThread());
        InputStream input = new ByteArrayInputStream(Samples.phrases(50 * Block.SIZE)) {
            @Override
            public synchronized int read(byte[] buffer, int from, int count) {
                check.run();
                return super.read(buffer, from, count);
            }
        };

        gzip.compress(input, afterWrites(0, check::run), done -> {});

        assertThat(misplaced).isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 9, 25})
    void everyBlockComesBackWhenAWriteFails(int writes) throws Exception {
        OutputStream full = afterWrites(writes, () -> {
            await(() -> gzip.pool().inUse() > 4);
            throw new IOException("full");
        });

        assertThatThrownBy(() -> gzip.compress(new ByteArrayInputStream(new byte[100 * Block.SIZE]), full, done -> {}))
                .hasRootCauseMessage("full");

        await(() -> gzip.pool().inUse() == 0);
    }

    @Test
    void everyBlockComesBackWhenAReadFails() throws Exception {
        InputStream closed = InputStream.nullInputStream();
        closed.close();
        InputStream input = new SequenceInputStream(new ByteArrayInputStream(new byte[5 * Block.SIZE + 1]), closed);

        assertThatThrownBy(() -> gzip.compress(input, OutputStream.nullOutputStream(), done -> {}))
                .hasRootCauseInstanceOf(IOException.class);

        assertThat(gzip.pool().inUse()).isZero();
    }

    private static byte[] compress(Compressor compressor, byte[] input) throws IOException {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        assertThat(compressor.compress(new ByteArrayInputStream(input), output, done -> {}))
                .isEqualTo(input.length);
        return output.toByteArray();
    }

    private interface Action {
        void run() throws Exception;
    }

    /** A stream that takes the action at every write but the first few. */
    private static OutputStream afterWrites(int spared, Action action) {
        return new OutputStream() {
            private int writes;

            @Override
            public void write(int value) throws IOException {
                try {
                    if (writes++ >= spared) {
                        action.run();
                    }
                } catch (Exception failure) {
                    throw new IOException(failure);
                }
            }

            @Override
            public void write(byte[] bytes, int from, int count) throws IOException {
                write(0);
            }
        };
    }
}
