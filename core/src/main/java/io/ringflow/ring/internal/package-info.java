/** The ring's algorithm, which the stages share with the public class. Not API. */
@NullMarked
package io.ringflow.ring.internal;

import org.jspecify.annotations.NullMarked;
