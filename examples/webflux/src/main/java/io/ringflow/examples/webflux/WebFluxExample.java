package io.ringflow.examples.webflux;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Numbers;
import java.io.IOException;
import java.io.PrintStream;
import java.net.ServerSocket;
import java.util.List;
import org.springframework.context.ConfigurableApplicationContext;

/** {@code examples/run webflux [PORT]}. */
public final class WebFluxExample implements Example {
    private static final String COMMANDS = """
            Serving on URL until Ctrl-C. Try these, with the first in a terminal of its own:

            curl -N URL/orders/feed

            orders() { seq 250 | sed 's/.*/{"id":&,"customer":"ann","cents":100}/'; }
            post() { curl -sS -H 'Content-Type: application/x-ndjson' --data-binary @- "URL$1"; }
            orders | post /orders/parse
            orders | post /orders/enrich
            orders | post /orders/total
            orders | post /orders/store
            orders | post /orders/publish
            curl -w '\\n' URL/orders/count
            curl -s URL/actuator/prometheus | grep ^ringflow
            """;

    WebFluxExample() {}

    public static void main(String[] arguments) {
        Example.launch("webflux", new WebFluxExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws Exception {
        int port = new Numbers(arguments, "PORT").get("PORT", 0, 1, 65_535);
        requireFree(port);
        try (ConfigurableApplicationContext service = OrderService.start(port)) {
            if (arguments.isEmpty()) {
                new SelfCheck(new Client(OrderService.portOf(service)), out).run();
            } else {
                out.print(COMMANDS.replace("URL", "http://" + OrderService.HOST + ":" + port));
                Thread.currentThread().join();
            }
        }
    }

    /** Spring would find out too, but only after seconds, and with a page of log. */
    private static void requireFree(int port) {
        try (ServerSocket probe = new ServerSocket()) {
            probe.bind(OrderService.addressAt(port));
        } catch (IOException refused) {
            throw Failure.of("cannot listen on " + OrderService.HOST + ":" + port, refused);
        }
    }
}
