/** JMH benchmarks, each beside its peers. */
@NullMarked
package io.ringflow.benchmarks;

import org.jspecify.annotations.NullMarked;
