package io.ringflow.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BufferPoolTest {
    @Test
    void lendsExactlyItsBuffers() {
        BufferPool<Object> pool = new BufferPool<>(2, Object::new);
        Object first = pool.acquire();

        assertThat(pool.acquire()).isNotSameAs(first);
        assertThat(pool.tryAcquire()).isNull();
        assertThatIllegalStateException().isThrownBy(pool::acquire).withMessageContaining("All 2 buffers");

        pool.release(first);
        assertThat(pool.inUse()).isOne();
        assertThat(pool.acquire()).isSameAs(first);
    }

    @Test
    void refusesMoreThanItLent() {
        BufferPool<Object> pool = new BufferPool<>(1, Object::new);

        assertThatIllegalStateException().isThrownBy(() -> pool.release(new Object()));
    }

    @Test
    void neverRunsDryNorLendsTwiceWithABufferForEachThread() {
        BufferPool<AtomicBoolean> pool = new BufferPool<>(4, AtomicBoolean::new);

        IntStream.range(0, 4).parallel().forEach(thread -> {
            for (int round = 0; round < 50_000; round++) {
                AtomicBoolean lent = pool.acquire();
                assertThat(lent.getAndSet(true)).isFalse();
                lent.set(false);
                pool.release(lent);
            }
        });

        assertThat(pool.inUse()).isZero();
    }
}
