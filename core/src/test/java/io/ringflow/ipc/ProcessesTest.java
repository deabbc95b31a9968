package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class ProcessesTest extends RingFixture {
    private static final int KILLS = Integer.getInteger("kills", 12);

    private Books books;
    private int lives;

    @BeforeEach
    void openBooks() throws IOException {
        books = new Books(directory);
    }

    /** Returns once it has got somewhere. A seat that its predecessor had not freed would end it. */
    private Child startWriter() throws IOException {
        int life = lives++;
        return awaitProgress(closing(Child.start("write", path, life)), () -> books.accepted(life) > 0);
    }

    private Child startReader() throws IOException {
        long before = books.handled();
        return awaitProgress(closing(Child.start("read", path)), () -> books.handled() > before);
    }

    private static Child awaitProgress(Child child, BooleanSupplier progress) {
        await(() -> progress.getAsBoolean() || !child.process.isAlive());
        assertThat(child.process.isAlive()).as("alive").isTrue();
        return child;
    }

    @Test
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void writersAndTheReaderKilledAtRandomLoseAndTearNothing() throws Exception {
        MappedRing ring = create(Child.LANE_BYTES, Child.LANES);
        Random random = new Random(Long.getLong("kills.seed", 1));
        Child[] children = {startWriter(), startReader(), startWriter()};
        int readerKills = 1;

        for (int kill = 0; kill < KILLS; kill++) {
            long moment = books.handled() + random.nextInt(5000);
            awaitProgress(children[1], () -> books.handled() >= moment);
            int victim = random.nextInt(children.length);
            children[victim].close();
            readerKills += victim == 1 ? 1 : 0;
            children[victim] = victim == 1 ? startReader() : startWriter();
        }
        Stream.of(children).forEach(Child::close);
        ring.reader().read(books::handle, Integer.MAX_VALUE);

        assertThat(books.faults()).isZero();
        assertThat(books.repeats()).isLessThanOrEqualTo(readerKills);
        // A writer may die between its message's acceptance and its note of that.
        assertThat(IntStream.range(0, lives))
                .allSatisfy(life ->
                        assertThat(books.seen(life) - books.accepted(life)).isBetween(0L, 1L));
        System.out.printf("%d kills, %,d messages, %d delivered again%n", KILLS, books.handled(), books.repeats());
    }

    @Test
    void aStoppedProcessKeepsItsSeatAndBlocksNoOtherWriter() throws Exception {
        MappedRing ring = create(Child.LANE_BYTES, Child.LANES);
        Child stopped = startWriter();
        Child reader = startReader();
        startWriter();

        stopped.signal("STOP");
        long goal = books.seen(1) + 5000;
        await(() -> books.seen(1) > goal);
        reader.signal("STOP");
        assertThatIllegalStateException().isThrownBy(ring::writer);
        assertThatIllegalStateException().isThrownBy(ring::reader);

        long resumed = books.seen(0) + 5000;
        stopped.signal("CONT");
        reader.signal("CONT");
        await(() -> books.seen(0) > resumed);
        assertThat(books.faults() + books.repeats()).isZero();
    }

    @Test
    void locksSurviveAnotherOpenItsRefusalAndAnInterruptAndGoAtTheClose() throws Exception {
        MappedRing ring = create(64, 1);
        Thread.currentThread().interrupt();
        ring.writer();
        MappedRing.Reader reader = ring.reader();
        MappedRing.open(path).close();
        assertThatIOException().isThrownBy(() -> create(128, 1));
        assertThat(Thread.interrupted()).isTrue();

        assertThat(probe()).containsExactly("taken", "taken");
        reader.close();
        assertThat(probe()).containsExactly("taken", "free");
    }

    private List<String> probe() throws IOException {
        try (Child child = Child.start("probe", path)) {
            return List.of(child.line(), child.line());
        }
    }

    @Test
    void severalProcessesThatCreateOnePathAtOnceShareOneRing() throws Exception {
        List<Child> children = new ArrayList<>();
        for (int count = 0; count < 4; count++) {
            children.add(closing(Child.start("create", path, 4 << 20)));
            assertThat(children.get(count).line()).isEqualTo("ready");
        }

        for (Child child : children) {
            child.process.getOutputStream().close();
        }

        for (Child child : children) {
            assertThat(child.line()).isEqualTo("OK");
        }
        assertThat(read(create(4 << 20, 4).reader(), 10)).hasSize(4);
        assertThat(files()).containsExactlyInAnyOrder("ring", "books");
    }

    @Test
    void aFullDiskAtCreationIsAClearErrorAndLeavesNoFile() throws Exception {
        Child child = closing(new Child(smallDisk("256k"), "create", path, 1 << 20));
        child.process.getOutputStream().close();

        assertThat(child.line()).isEqualTo("ready");
        assertThat(child.line()).contains("Cannot create " + path, "No space left");
        assertThat(child.line()).isEqualTo("[]");
    }

    @Test
    void creatorsWithRoomForOneRingAllOpenItAndRoomThatTheDeadHoldIsTakenBack() throws Exception {
        Child child = closing(new Child(smallDisk("64m"), "crowd", path));

        assertThat(List.of(child.line(), child.line(), child.line(), child.line()))
                .containsOnly("opened");
        assertThat(child.line()).isEqualTo("[ring]");
    }

    @Test
    void mappingsDoNotPileUpInALargeHeap() throws Exception {
        assumeTrue(Files.exists(Path.of("/proc/self/maps")), "This system does not list a process's mappings");

        Child child = closing(new Child(List.of(), "-Xms2g", List.of("reopen", path, 5000)));

        assertThat(child.line()).as("of one file").isEqualTo("1");
        assertThat(Integer.parseInt(child.line())).as("of new files").isLessThanOrEqualTo(4096);
    }

    @Test
    void aLinkToANameThatTheLocaleCannotSpellWorks() throws Exception {
        create(64, 1).close();
        byte[] content = Files.readAllBytes(path);
        content[128] = 1; // The reader sleeps, so the first offer rings.
        Files.write(path, content);
        String links = "(cd \"$0\" && e=$(printf '\\303\\251') && mkdir $e && cp ring $e/ring && mv ring $e.ring"
                + " && ln -s $e/ring in-directory && ln -s $e.ring to-file) && LC_ALL=C exec \"$@\"";

        Child child = closing(new Child(
                List.of("sh", "-c", links, directory.toString()),
                "wait",
                directory.resolve("in-directory"),
                directory.resolve("to-file")));

        assertThat(List.of(child.line(), child.line())).containsOnly("4 of 4");
    }

    /** Returns a wrapper under which the directory is a file system of this size. */
    private List<String> smallDisk(String size) throws InterruptedException {
        String mount = "mount -t tmpfs -o size=" + size + " none \"$0\" && exec \"$@\"";
        List<String> wrapper =
                List.of("unshare", "--map-root-user", "--mount", "sh", "-c", mount, directory.toString());
        assumeTrue(canRun(wrapper), "This system gives a process no small file system of its own");
        return wrapper;
    }

    private static boolean canRun(List<String> wrapper) throws InterruptedException {
        try {
            return new ProcessBuilder(Stream.concat(wrapper.stream(), Stream.of("true"))
                                    .toList())
                            .start()
                            .waitFor()
                    == 0;
        } catch (IOException noSuchProgram) {
            return false;
        }
    }

    @Test
    void damageIsRefusedWithNoCrashHangOrHugeAllocation() throws Exception {
        Child child = closing(Child.start("fuzz", path, 5000));

        assertThat(child.line()).matches("used \\d{3,}, refused \\d{3,} at the open, and \\d{3,} later");
    }
}
