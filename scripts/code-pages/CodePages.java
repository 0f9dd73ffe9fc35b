import java.nio.charset.Charset;

/** Prints, for each charset named, the code of each byte's character, and then the byte that it writes for U+0085. */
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
