import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.LineIterator;

/** Commons IO as a contender. Arguments: a task, and its files. The clock starts once the JVM is up. */
public class Bench {
  static Object run(String[] args) throws IOException {
    try (InputStream in = new FileInputStream(args[1])) {
      switch (args[0]) {
        case "copy":
          try (OutputStream out = new FileOutputStream(args[2])) {
            return IOUtils.copyLarge(in, out);
          }
        case "compare":
          try (InputStream other = new FileInputStream(args[2])) {
            return IOUtils.contentEquals(in, other);
          }
        default:
          long count = 0;
          long length = 0;
          for (LineIterator lines = IOUtils.lineIterator(in, StandardCharsets.UTF_8); lines.hasNext(); count++) {
            length += lines.next().length();
          }
          return count + ":" + length;
      }
    }
  }

  public static void main(String[] args) throws IOException {
    // As the other contenders do: see touchMemory in worker.ts.
    Files.delete(Files.copy(Path.of(args[1]), Path.of(args[1] + ".scratch")));
    long start = System.nanoTime();
    Object answer = run(args);
    System.out.println("{\"answer\":\"" + answer + "\",\"millis\":" + (System.nanoTime() - start) / 1e6 + "}");
  }
}
