package io.ringflow.kafka;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A key within its partition. If the user's key throws, that fails its record, and not the stage that all partitions
 * share.
 */
final class RecordKey {
    private final RecordTask task;
    private final Object content;

    /** The stage may ask a key several times, always on the handlers' thread, and its record fails only once. */
    private boolean failed;

    RecordKey(RecordTask task, Object key) {
        this.task = task;
        content = contentOf(key);
    }

    /** A buffer's content depends on its position, which the handler may move. */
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

    /** The stage asks the later of two keys. */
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
