/** The reorder buffer's window, which the resequence stage shares with the public class. Not API. */
@NullMarked
package io.ringflow.reorder.internal;

import org.jspecify.annotations.NullMarked;
