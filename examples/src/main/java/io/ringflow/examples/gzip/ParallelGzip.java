package io.ringflow.examples.gzip;

import io.ringflow.examples.BufferPool;
import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.OrderedOptions;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.LongConsumer;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SynchronousSink;
import reactor.core.scheduler.Schedulers;

/**
 * Compresses blocks side by side and joins them, in order, into one ordinary gzip member, as pigz does.
 *
 * <p>Each stage says how much it holds, so a pool of that many blocks never runs dry, and is all the memory there is. A
 * block goes back to the pool once it is written or, when the stream fails, through the discard hook.
 */
final class ParallelGzip implements Compressor {
    /** The magic number, deflate, no flags, no time, no hint of the level, and an unknown system (RFC 1952). */
    private static final byte[] HEADER = {0x1f, (byte) 0x8b, 8, 0, 0, 0, 0, 0, 0, (byte) 0xff};

    /** An empty deflate block that is marked as the last. */
    private static final byte[] LAST_BLOCK = {3, 0};

    private static final Watermarks WRITE_QUEUE = Watermarks.of(2, 4);
    private static final int MAX_WINDOW = 256;

    private final OrderedOptions options;
    private final BufferPool<Block> pool;

    /** Takes eight blocks a core, so that a slow block idles no worker, but no more than fit a quarter of the heap. */
    ParallelGzip(int cores, long heapBytes) {
        long affordable = Math.max(1, Math.min(MAX_WINDOW, heapBytes / 4 / Block.HEAP_BYTES));
        int window = (int) Math.min(8L * cores, affordable);
        options = OrderedOptions.concurrency(Math.min(cores, window)).withPrefetch(window);
        // The one more is the block that is being written.
        pool = new BufferPool<>(window + WRITE_QUEUE.high() + 1, Block::new);
    }

    static ParallelGzip forThisMachine() {
        Runtime runtime = Runtime.getRuntime();
        return new ParallelGzip(runtime.availableProcessors(), runtime.maxMemory());
    }

    @Override
    public long compress(InputStream input, OutputStream output, LongConsumer progress) throws IOException {
        Preceding read = new Preceding();
        output.write(HEADER);
        // Reading and writing block, so each has an elastic thread. Only the compression runs on the parallel ones.
        Flux.<Block>generate(sink -> readBlock(input, read, sink))
                .subscribeOn(Schedulers.boundedElastic())
                .transform(RingFlux.mapOrdered(this::compressBlock, Schedulers.parallel(), options))
                .transform(RingFlux.publishOn(Schedulers.boundedElastic(), WRITE_QUEUE))
                .map(block -> writeBlock(block, output))
                .doOnDiscard(Block.class, pool::release)
                .scan(0L, Long::sum)
                .doOnNext(progress::accept)
                .blockLast();
        output.write(trailer(read));
        return read.length();
    }

    private void readBlock(InputStream input, Preceding read, SynchronousSink<Block> sink) {
        Block block = pool.acquire();
        boolean filled = false;
        try {
            filled = !read.hasEnded() && block.read(input, read);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } finally {
            if (!filled) {
                pool.release(block);
            }
        }
        if (filled) {
            sink.next(block);
        } else {
            sink.complete();
        }
    }

    /** A mapper owns its input, so the discard hook would not see a block that fails here. */
    private Block compressBlock(Block block) {
        try {
            return block.compress();
        } catch (RuntimeException failure) {
            pool.release(block);
            throw failure;
        }
    }

    private long writeBlock(Block block, OutputStream output) {
        try {
            block.writeTo(output);
            return block.length();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } finally {
            pool.release(block);
        }
    }

    /** The format keeps the length modulo 2^32. */
    private static byte[] trailer(Preceding read) {
        return ByteBuffer.allocate(LAST_BLOCK.length + 2 * Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(LAST_BLOCK)
                .putInt((int) read.checksum())
                .putInt((int) read.length())
                .array();
    }

    int workers() {
        return options.concurrency();
    }

    BufferPool<Block> pool() {
        return pool;
    }
}
