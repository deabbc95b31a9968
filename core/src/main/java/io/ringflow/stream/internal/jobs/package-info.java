/** What the stages that run a job for each item share. Not API. */
@NullMarked
package io.ringflow.stream.internal.jobs;

import org.jspecify.annotations.NullMarked;
