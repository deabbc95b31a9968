/** The stages that run the jobs of one key one at a time. Not API. */
@NullMarked
package io.ringflow.stream.internal.keyed;

import org.jspecify.annotations.NullMarked;
