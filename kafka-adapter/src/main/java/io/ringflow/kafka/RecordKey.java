package io.ringflow.kafka;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A record's key within its partition. If the user's {@code hashCode} or {@code equals} throws, only that record fails,
 * and not the stage that all partitions share.
 */
final class RecordKey {
    private final RecordTask task;
    private final Object content;

    /** Owned by the handlers' thread. The stage may hash or compare a key many times, but its record fails once. */
    private boolean failed;

    RecordKey(RecordTask task, Object key) {
        this.task = task;
        content = contentOf(key);
    }

    /** Arrays are wrapped to compare by content. Buffers are duplicated, as the handler may move their position. */
    private static Object contentOf(Object key) {
        if (key instanceof byte[] bytes) {
            return ByteBuffer.wrap(bytes);
        }
        return key instanceof ByteBuffer buffer ? buffer.duplicate() : key;
    }

    @Override
    public int hashCode() {
        try {
            return 31 * task.partition.name.hashCode() + content.hashCode();
        } catch (Throwable thrown) {
            fail(thrown);
            return 0;
        }
    }

    /** The stage calls this on the later record's key, so it is the later record that fails if it throws. */
    @Override
    public boolean equals(@Nullable Object other) {
        try {
            return other instanceof RecordKey key
                    && key.task.partition == task.partition
                    && content.equals(key.content);
        } catch (Throwable thrown) {
            fail(thrown);
            return false;
        }
    }

    private void fail(Throwable thrown) {
        if (!failed) {
            failed = true;
            task.fail(thrown);
        }
    }
}
