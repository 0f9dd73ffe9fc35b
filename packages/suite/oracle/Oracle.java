import java.io.*;
import java.nio.charset.Charset;
import java.util.*;
import java.util.stream.Collectors;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.LineIterator;

/**
 * Asks Commons IO. Each line of input is a call and its arguments, apart by spaces; each line of output is the result, or
 * the name of an exception after "!". Bytes are "b" and hex, text is "t" and the hex of its UTF-16 code units, and a
 * list is "l" and a comma before each entry.
 */
public class Oracle {
  static final HexFormat HEX = HexFormat.of();

  static byte[] bytes(String word) {
    return HEX.parseHex(word.substring(1));
  }

  static String text(String word) {
    return java.nio.ByteBuffer.wrap(bytes(word)).asCharBuffer().toString();
  }

  static InputStream in(String word) {
    return new ByteArrayInputStream(bytes(word));
  }

  static Reader reader(String word) {
    return new StringReader(text(word));
  }

  static List<String> list(String word) {
    return Arrays.stream(word.split(",")).skip(1).map(each -> each.equals("null") ? null : text(each)).collect(Collectors.toList());
  }

  static List<String> drain(LineIterator lines) {
    List<String> all = new ArrayList<>();
    lines.forEachRemaining(all::add);
    return all;
  }

  static String show(Object value) {
    if (value instanceof byte[] data) return "b" + HEX.formatHex(data);
    if (value instanceof String text) return "t" + text.chars().mapToObj(unit -> HEX.toHexDigits((char) unit)).collect(Collectors.joining());
    if (value instanceof List<?> list) return "l" + list.stream().map(each -> "," + show(each)).collect(Collectors.joining());
    return value.toString();
  }

  static Object answer(String call, String a, String b, String c) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    StringWriter writer = new StringWriter();
    InputStream input = a.startsWith("b") ? in(a) : null;
    Reader reader = a.startsWith("t") ? reader(a) : null;
    int n = b.matches("-?\\d+") ? Integer.parseInt(b) : 0;
    switch (call) {
      case "read": { byte[] buffer = new byte[64]; return Arrays.copyOf(buffer, IOUtils.read(input, buffer, 0, n)); }
      case "readFully": return IOUtils.readFully(input, n);
      case "toByteArray": return b.isEmpty() ? IOUtils.toByteArray(input) : IOUtils.toByteArray(input, n);
      case "skip": IOUtils.skip(input, n); return input.readAllBytes();
      case "skipFully": IOUtils.skipFully(input, n); return input.readAllBytes();
      case "consume": return IOUtils.consume(input);
      case "buffer": return IOUtils.buffer(input, n).readAllBytes();
      case "toBufferedInputStream": return IOUtils.toBufferedInputStream(input).readAllBytes();
      case "copy": IOUtils.copy(input, out); return out.toByteArray();
      case "copyLarge": IOUtils.copyLarge(input, out, n, Long.parseLong(c)); return out.toByteArray();
      case "contentEquals": return IOUtils.contentEquals(input, in(b));
      case "toString": return IOUtils.toString(input, b);
      case "decode": IOUtils.copy(input, writer, b); return writer.toString();
      case "readLines": return IOUtils.readLines(input, b);
      case "lineIterator": return drain(IOUtils.lineIterator(input, b));
      case "toInputStream": return IOUtils.toInputStream(text(a), Charset.forName(b)).readAllBytes();
      case "write": IOUtils.write(text(a), out, b); return out.toByteArray();
      case "writeChunked": IOUtils.writeChunked(bytes(a), out); return out.toByteArray();
      case "writeLines": IOUtils.writeLines(list(a), text(c), out, b); return out.toByteArray();
      case "Text.read": { char[] buffer = new char[64]; return new String(buffer, 0, IOUtils.read(reader, buffer, 0, n)); }
      case "Text.readFully": { char[] buffer = new char[64]; IOUtils.readFully(reader, buffer, 0, n); return new String(buffer, 0, n); }
      case "Text.skip": IOUtils.skip(reader, n); return IOUtils.toString(reader);
      case "Text.skipFully": IOUtils.skipFully(reader, n); return IOUtils.toString(reader);
      case "Text.copy": IOUtils.copy(reader, writer); return writer.toString();
      case "Text.copyLarge": IOUtils.copyLarge(reader, writer, n, Long.parseLong(c)); return writer.toString();
      case "Text.contentEquals": return IOUtils.contentEquals(reader, reader(b));
      case "Text.contentEqualsIgnoreEOL": return IOUtils.contentEqualsIgnoreEOL(reader, reader(b));
      case "Text.toString": return IOUtils.toString(reader);
      case "Text.toCharArray": return new String(IOUtils.toCharArray(reader)).chars().mapToObj(unit -> String.valueOf((char) unit)).toList();
      case "Text.toByteArray": return IOUtils.toByteArray(reader, b);
      case "Text.readLines": return IOUtils.readLines(reader);
      case "Text.lineIterator": return drain(IOUtils.lineIterator(reader));
      case "Text.write": IOUtils.write(text(a), writer); return writer.toString();
      case "Text.writeChunked": IOUtils.writeChunked(text(a).toCharArray(), writer); return writer.toString();
      case "Text.writeLines": IOUtils.writeLines(list(a), text(c), writer); return writer.toString();
      default: throw new Error("No such call: " + call);
    }
  }

  public static void main(String[] args) throws IOException {
    for (String line : IOUtils.readLines(System.in, "US-ASCII")) {
      String[] words = (line + "   ").split(" ", -1);
      try {
        System.out.println(show(answer(words[0], words[1], words[2], words[3])));
      } catch (IOException | RuntimeException exception) {
        System.out.println("!" + exception.getClass().getSimpleName());
      }
    }
  }
}
