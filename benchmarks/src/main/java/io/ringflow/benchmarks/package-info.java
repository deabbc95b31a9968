/** JMH benchmarks, each beside its peers, and the report that turns their results into the figures in the docs. */
@NullMarked
package io.ringflow.benchmarks;

import org.jspecify.annotations.NullMarked;
