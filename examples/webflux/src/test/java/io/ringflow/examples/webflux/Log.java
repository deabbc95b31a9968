package io.ringflow.examples.webflux;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import io.netty.buffer.ByteBufAllocator;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.slf4j.LoggerFactory;

/** Collects what the service logs, which is nothing below a warning, and finds Netty's reports of leaks in it. */
final class Log extends AppenderBase<ILoggingEvent> {
    private final Queue<String> messages = new ConcurrentLinkedQueue<>();

    /** Spring resets the logging as it starts, so this must come later. It takes the console's place. */
    static Log capture() {
        Log log = new Log();
        log.start();
        Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        root.detachAndStopAllAppenders();
        root.addAppender(log);
        return log;
    }

    /** Netty reports equal leaks only once, so each has a hint of its own. */
    static String leakOneBuffer() {
        String hint = "canary " + UUID.randomUUID();
        ByteBufAllocator.DEFAULT.buffer().touch(hint);
        return hint;
    }

    /** Returns the messages since the last call, with a report for each buffer that has been lost by now. */
    List<String> drain() {
        // What one collection finds is queued in no order, but all of it before anything that the next one finds.
        List<String> canaries = List.of(awaitCanary(), awaitCanary());
        List<String> drained = new ArrayList<>();
        for (String message; (message = messages.poll()) != null; ) {
            if (canaries.stream().noneMatch(message::contains)) {
                drained.add(message);
            }
        }
        return drained;
    }

    private String awaitCanary() {
        String hint = leakOneBuffer();
        Client.await("the report of a deliberate leak", () -> {
            System.gc();
            // Netty looks for leaks as it allocates.
            ByteBufAllocator.DEFAULT.buffer().release();
            return messages.stream().anyMatch(message -> message.contains(hint));
        });
        return hint;
    }

    @Override
    protected void append(ILoggingEvent event) {
        messages.add(event.getLoggerName() + ": " + event.getFormattedMessage() + "\n"
                + ThrowableProxyUtil.asString(event.getThrowableProxy()));
    }
}
