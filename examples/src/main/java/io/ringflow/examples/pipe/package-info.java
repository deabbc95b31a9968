/** Demand that crosses from one process to another through a mapped ring, while each is killed in turn. */
@NullMarked
package io.ringflow.examples.pipe;

import org.jspecify.annotations.NullMarked;
