import java.nio.charset.Charset;

/**
 * Prints one line for each charset named in the arguments. The line lists the character codes that the bytes 0 to 255
 * decode to, followed by the byte that encodes U+0085, or -1 if the charset cannot encode U+0085.
 */
public class CodePages {
  public static void main(String[] names) {
    for (String name : names) {
      Charset charset = Charset.forName(name);
      StringBuilder line = new StringBuilder();
      for (int value = 0; value < 256; value++) line.append((int) new String(new byte[] {(byte) value}, charset).charAt(0)).append(' ');
      System.out.println(line.append(charset.newEncoder().canEncode('\u0085') ? "\u0085".getBytes(charset)[0] & 0xff : -1));
    }
  }
}
