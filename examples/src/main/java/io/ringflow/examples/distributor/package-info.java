/** A packet pipeline on plain threads, with rings and a reorder buffer. Start reading at {@code Distributor}. */
@NullMarked
package io.ringflow.examples.distributor;

import org.jspecify.annotations.NullMarked;
