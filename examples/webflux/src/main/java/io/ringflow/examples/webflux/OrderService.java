package io.ringflow.examples.webflux;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.util.DisconnectedClientHelper;
import reactor.core.publisher.Hooks;

/** The Spring Boot application. */
@SpringBootApplication(proxyBeanMethods = false)
class OrderService {
    static final String HOST = "127.0.0.1";

    /** Port 0 takes a free one. As arguments, these settings win over the environment's. */
    static ConfigurableApplicationContext start(int port) {
        Hooks.onErrorDropped(OrderService::logUnlessRoutine);
        return new SpringApplication(OrderService.class).run("--server.address=" + HOST, "--server.port=" + port);
    }

    @SuppressWarnings("AddressSelection") // A literal has only one address.
    static InetSocketAddress addressAt(int port) throws UnknownHostException {
        return new InetSocketAddress(InetAddress.getByName(HOST), port);
    }

    static int portOf(ConfigurableApplicationContext service) {
        return service.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    }

    /** An error that waits behind a stage's items is reported as dropped if the client leaves first. */
    private static void logUnlessRoutine(Throwable error) {
        if (!(error instanceof BadLineException) && !DisconnectedClientHelper.isClientDisconnectedException(error)) {
            LoggerFactory.getLogger(OrderService.class).error("An error came after its stream had ended", error);
        }
    }
}
