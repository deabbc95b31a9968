/** What the examples share. */
@NullMarked
package io.ringflow.examples;

import org.jspecify.annotations.NullMarked;
