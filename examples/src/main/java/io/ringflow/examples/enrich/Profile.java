package io.ringflow.examples.enrich;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.ringflow.examples.Failure;

/** An answer in a pooled buffer. Whoever has it last must consume or release it. */
record Profile(int id, ByteBuf body) {
    /** Checks the body, releases it, and returns the id. */
    int consume() {
        String text = body.toString(UTF_8);
        release();
        if (!text.equals(ProfileServer.profileOf(id))) {
            throw Failure.of("the answer for profile " + id + " was " + text);
        }
        return id;
    }

    void release() {
        body.release();
    }
}
