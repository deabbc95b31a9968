package io.ringflow.reactor;

import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/**
 * An endless {@code mapOrdered} lets others have a turn, even on threads that would run its own next task first.
 * Waits are counted in items mapped meanwhile, so a busy machine does not lengthen them. Reactor's own operators are
 * not fair on these threads.
 */
class FairnessTest {
    private static final long ITEM_NANOS = 50_000;

    /** A fair wait is some tens of items. An event loop that is kept from its I/O for a second maps 20,000. */
    private static final int MOST_ITEMS_PER_THREAD = 2500;

    private static final int TURNS = 10;

    enum Route {
        AS_EXECUTOR,
        AS_SCHEDULER
    }

    @RegisterExtension
    final Rig rig = new Rig();

    private final AtomicLong mapped = new AtomicLong();
    private final Log<Long> turns = new Log<>();

    private int work(int item) {
        long start = System.nanoTime();
        while (System.nanoTime() - start < ITEM_NANOS) {
            Thread.onSpinWait();
        }
        mapped.incrementAndGet();
        return item;
    }

    private void takeTurn() {
        turns.add(mapped.get());
    }

    private void assertTurnsCome(Route route, ExecutorService pool, int threads, Runnable askForTurn) {
        Flux<Integer> endless = Flux.range(0, Integer.MAX_VALUE);
        OrderedOptions options = concurrency(2 * threads);
        Probe<Integer> probe;
        if (route == Route.AS_SCHEDULER) {
            probe = rig.subscribe(
                    endless.transform(RingFlux.mapOrdered(this::work, Schedulers.fromExecutorService(pool), options)));
        } else {
            RingProcessor<Integer, Integer> processor = RingProcessors.mapOrdered(this::work, pool, options);
            probe = rig.subscribe(processor);
            endless.subscribe(processor);
        }
        try {
            for (int turn = 0; turn < TURNS; turn++) {
                probe.items.await(probe.items.size() + 100);
                askForTurn.run();
                long asked = mapped.get();
                assertThat(turns.await(turn + 1).get(turn) - asked)
                        .as("items mapped during a wait")
                        .isLessThan((long) MOST_ITEMS_PER_THREAD * threads);
            }
        } finally {
            probe.cancel();
        }
    }

    private void assertTasksGetTurns(Route route, ExecutorService pool, int threads) {
        assertTurnsCome(route, pool, threads, () -> pool.execute(this::takeTurn));
    }

    /** Lets the last tasks end first, since a lane that is refused its next task reports that. */
    private static void close(ForkJoinPool pool) {
        Await.until("the pool to fall idle", pool::isQuiescent);
        pool.shutdown();
    }

    @ParameterizedTest
    @EnumSource
    void onTheCommonPool(Route route) {
        assertTasksGetTurns(route, ForkJoinPool.commonPool(), ForkJoinPool.getCommonPoolParallelism());
    }

    static Stream<Arguments> forkJoinPools() {
        return Stream.of(Route.values())
                .flatMap(route -> Stream.of(1, 2)
                        .flatMap(threads ->
                                Stream.of(Arguments.of(route, threads, false), Arguments.of(route, threads, true))));
    }

    @ParameterizedTest(name = "{0}, {1} threads, first in first out: {2}")
    @MethodSource("forkJoinPools")
    void onAForkJoinPool(Route route, int threads, boolean asyncMode) {
        ForkJoinPool pool = new ForkJoinPool(threads, ForkJoinPool.defaultForkJoinWorkerThreadFactory, null, asyncMode);
        try {
            assertTasksGetTurns(route, pool, threads);
        } finally {
            close(pool);
        }
    }

    /** The executor holds nothing, so it needs no shutdown. */
    @ParameterizedTest
    @EnumSource
    void onVirtualThreads(Route route) {
        assertTasksGetTurns(
                route, VirtualThreads.newExecutor(), Runtime.getRuntime().availableProcessors());
    }

    @ParameterizedTest
    @EnumSource
    void tasksOnAnEventLoop(Route route) throws InterruptedException {
        EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        try {
            assertTasksGetTurns(route, group.next(), 1);
        } finally {
            close(group);
        }
    }

    @ParameterizedTest
    @EnumSource
    void inputOnAnEventLoop(Route route) throws Exception {
        EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (DatagramSocket sender = new DatagramSocket(loopback)) {
            Channel receiver = new Bootstrap()
                    .group(group)
                    .channel(NioDatagramChannel.class)
                    .handler(new SimpleChannelInboundHandler<Object>() {
                        @Override
                        protected void channelRead0(ChannelHandlerContext context, Object packet) {
                            takeTurn();
                        }
                    })
                    .bind(loopback)
                    .sync()
                    .channel();
            DatagramPacket packet = new DatagramPacket(new byte[1], 1, receiver.localAddress());

            assertTurnsCome(route, receiver.eventLoop(), 1, () -> send(sender, packet));
        } finally {
            close(group);
        }
    }

    private static void send(DatagramSocket socket, DatagramPacket packet) {
        try {
            socket.send(packet);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private static void close(EventLoopGroup group) throws InterruptedException {
        assertThat(group.shutdownGracefully(0, 1, TimeUnit.SECONDS).await(Await.PATIENCE.toMillis()))
                .isTrue();
    }
}
