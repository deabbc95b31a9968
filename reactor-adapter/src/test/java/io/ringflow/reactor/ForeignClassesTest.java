package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.FastThreadLocalThread;
import io.ringflow.internal.spi.ForeignClasses;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Each check of another library's names still matches the real thing, and nothing that is merely like it. */
class ForeignClassesTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private static Object behind(Scheduler cached) {
        return ((Supplier<?>) cached).get();
    }

    private static Throwable rejectionBy(ExecutorService pool) {
        Throwable rejection = catchThrowable(() -> pool.execute(() -> {}));
        assertThat(rejection).isInstanceOf(RejectedExecutionException.class);
        return rejection;
    }

    private static void terminate(ExecutorService pool) {
        pool.shutdown();
        Await.until("the pool to terminate", pool::isTerminated);
    }

    @Test
    void anEventLoopIsOneOfNettysThreads() throws Exception {
        EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        try {
            assertThat(ForeignClasses.isEventLoop(
                            group.submit(Thread::currentThread).get()))
                    .isTrue();
        } finally {
            group.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
        }
        assertThat(ForeignClasses.isEventLoop(new FastThreadLocalThread() {}))
                .as("a subclass, as in Reactor Netty")
                .isTrue();
        assertThat(ForeignClasses.isEventLoop(new Thread(() -> {}, "nioEventLoopGroup-2-1")))
                .isFalse();
        assertThat(ForeignClasses.isEventLoop(new NotAFastThreadLocalThread())).isFalse();
    }

    private static final class NotAFastThreadLocalThread extends Thread {}

    @Test
    void aPoolsRejectionSaysWhetherItHasShutDownOrIsOnlyFull() {
        ExecutorService pool = new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new SynchronousQueue<>());
        Gate gate = rig.gate();
        try {
            pool.execute(gate::pass);
            gate.awaitArrivals(1);
            assertThat(ForeignClasses.namesShutDownPool(rejectionBy(pool)))
                    .as("full")
                    .isFalse();

            pool.shutdown();
            assertThat(ForeignClasses.namesShutDownPool(rejectionBy(pool)))
                    .as("shutting down")
                    .isTrue();
        } finally {
            gate.open();
            terminate(pool);
        }
        assertThat(ForeignClasses.namesShutDownPool(rejectionBy(pool)))
                .as("terminated")
                .isTrue();
        assertThat(ForeignClasses.namesShutDownPool(new RejectedExecutionException("wrapped", rejectionBy(pool))))
                .isTrue();
    }

    @Test
    void causesThatFormALoopNameNoPool() {
        Throwable first = new RejectedExecutionException("Terminated");
        first.initCause(new RejectedExecutionException("Shutting down", first));

        assertThat(ForeignClasses.namesShutDownPool(first)).isFalse();
    }

    @Test
    void theDefaultSchedulersAreCached() {
        assertThat(List.of(Schedulers.parallel(), Schedulers.single(), Schedulers.boundedElastic()))
                .allMatch(ForeignClasses::isCachedScheduler);
        assertThat(List.of(rig.parallel(1), Schedulers.immediate(), behind(Schedulers.parallel())))
                .noneMatch(ForeignClasses::isCachedScheduler);
    }

    @Test
    void theParallelSchedulerIsNotItsWrapperNorASingleOne() {
        assertThat(List.of(rig.parallel(1), behind(Schedulers.parallel())))
                .allMatch(ForeignClasses::isParallelScheduler);
        assertThat(List.of(Schedulers.parallel(), rig.single(), rig.elastic(1), Schedulers.single(rig.parallel(1))))
                .noneMatch(ForeignClasses::isParallelScheduler);
    }

    @Test
    void boundedElasticIsKnownWhetherCachedOrNot() {
        assertThat(List.of(rig.elastic(1), Schedulers.boundedElastic(), behind(Schedulers.boundedElastic())))
                .allMatch(ForeignClasses::isBoundedElastic);

        Scheduler namesake = Schedulers.newParallel("boundedElastic", 1);
        try {
            assertThat(List.of(namesake, Schedulers.parallel(), rig.single()))
                    .noneMatch(ForeignClasses::isBoundedElastic);
        } finally {
            namesake.dispose();
        }
    }

    @Test
    void aPoolIsWrappedAsAnExecutorServiceUnlessItTrampolines() {
        ExecutorService pool = rig.pool(1);

        assertThat(List.of(
                        Schedulers.fromExecutorService(pool),
                        Schedulers.fromExecutorService(pool, "named"),
                        Schedulers.fromExecutor(pool)))
                .allMatch(ForeignClasses::wrapsExecutorService);
        assertThat(List.of(
                        Schedulers.fromExecutor(new ManualExecutor()),
                        Schedulers.fromExecutor(pool, true),
                        rig.single()))
                .noneMatch(ForeignClasses::wrapsExecutorService);
    }

    /** Unless it is to trampoline, {@code fromExecutor} hands a pool to {@code fromExecutorService}. */
    @Test
    void fromExecutorShowsItsPoolOnlyOnceThatHasTerminated() {
        ExecutorService pool = rig.pool(1);
        Scheduler scheduler = Schedulers.fromExecutor(pool, true);
        Gate gate = rig.gate();
        pool.execute(gate::pass);
        assertThat(ForeignClasses.wrapsTerminatedPool(scheduler)).as("running").isFalse();

        pool.shutdown();
        assertThat(ForeignClasses.wrapsTerminatedPool(scheduler))
                .as("shutting down")
                .isFalse();

        gate.open();
        terminate(pool);
        assertThat(ForeignClasses.wrapsTerminatedPool(scheduler)).isTrue();
        assertThat(ForeignClasses.wrapsTerminatedPool(pool)).as("no scheduler").isFalse();
    }

    @Test
    void monoJustIsTheClassOfAPlainValueAlone() {
        Class<?> just = ForeignClasses.monoJust(Mono.class);

        assertThat(Mono.just(1)).isExactlyInstanceOf(just);
        assertThat(List.<Object>of(Mono.just(1).hide(), Mono.empty(), Mono.fromCallable(() -> 1), Flux.just(1)))
                .noneMatch(just::isInstance);
        assertThat(ForeignClasses.monoJust(String.class))
                .as("with a loader that lacks it")
                .isEqualTo(Void.class);
    }
}
