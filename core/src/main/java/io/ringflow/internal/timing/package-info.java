/**
 * Every decision to spin, back off or yield, and every constant that tunes one. The algorithms ask, and are right
 * whatever the answer. Not API.
 */
@NullMarked
package io.ringflow.internal.timing;

import org.jspecify.annotations.NullMarked;
