/** Runs the benchmarks in rounds, and turns their results into the tables and the chart in the docs. */
@NullMarked
package io.ringflow.benchmarks.report;

import org.jspecify.annotations.NullMarked;
