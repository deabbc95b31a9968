package io.ringflow.stream;

/** What a {@linkplain RingSink.Builder#broadcast broadcast} sink does about a subscriber that is a whole capacity behind. */
public enum LagPolicy {
    /** It holds back the producers: an offer is {@link OfferResult#FULL} until it takes an item, or leaves. */
    WAIT,
    /** It loses its oldest item to each new one. {@link io.ringflow.monitor.Metric#SKIPPED} counts them. */
    SKIP,
    /** The next item ends its subscription, at once, with an overflow error. */
    DISCONNECT
}
