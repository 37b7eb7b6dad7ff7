import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Rewrites the driver's jar in place, without what only a compiler would read of the classes and
 * members that no other code can compile against. Code, names and line numbers stay as they are.
 * The build runs it after packaging, so the other modules are tested against the result.
 */
final class Pack {
  private static final int UTF8_TAG = 1;

  public static void main(String[] arguments) throws IOException {
    Path jar = Path.of(arguments[0]);
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (ZipFile in = new ZipFile(jar.toFile());
        ZipOutputStream out = new ZipOutputStream(packed)) {
      out.setLevel(Deflater.BEST_COMPRESSION);
      for (ZipEntry entry : Collections.list(in.entries())) {
        if (!entry.isDirectory()) {
          byte[] bytes = in.getInputStream(entry).readAllBytes();
          boolean isClass = entry.getName().matches("dev/.*\\.class");
          add(out, entry, isClass ? withTextFirst(stripped(bytes)) : bytes);
        }
      }
    }
    Files.write(jar, packed.toByteArray());
  }

  /** Compresses twice, since an entry whose sizes are known beforehand needs no trailer. */
  private static void add(ZipOutputStream out, ZipEntry original, byte[] bytes) throws IOException {
    ZipEntry entry = new ZipEntry(original.getName());
    entry.setTimeLocal(original.getTimeLocal());
    try (ZipOutputStream trial = new ZipOutputStream(new ByteArrayOutputStream())) {
      trial.setLevel(Deflater.BEST_COMPRESSION);
      trial.putNextEntry(entry);
      trial.write(bytes);
    }
    entry.setCompressedSize(entry.getCompressedSize()); // It is trusted only if it has been set.
    out.putNextEntry(entry);
    out.write(bytes);
  }

  private static byte[] stripped(byte[] bytes) {
    ClassNode type = new ClassNode();
    new ClassReader(bytes).accept(type, 0);
    boolean hidden = (type.access & ACC_PUBLIC) == 0;
    if (hidden) {
      // Reflection checks that a class and those nested in it agree, so their entries stay.
      String family = type.name.split("\\$")[0] + "$";
      type.innerClasses.removeIf(inner -> !inner.name.startsWith(family));
      type.signature = null;
    }
    type.fields.removeIf(Pack::isInlinedConstant);
    for (FieldNode field : type.fields) {
      if (hidden || isHidden(field.access)) {
        field.signature = null;
        field.visibleTypeAnnotations = null;
      }
    }
    for (MethodNode method : type.methods) {
      method.visibleLocalVariableAnnotations = null;
      method.instructions.forEach(instruction -> instruction.visibleTypeAnnotations = null);
      if (hidden || isHidden(method.access)) {
        method.signature = null;
        method.parameters = null;
        method.visibleAnnotations = null;
        method.visibleTypeAnnotations = null;
      }
    }
    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static boolean isHidden(int access) {
    return (access & (ACC_PUBLIC | ACC_PROTECTED)) == 0;
  }

  private static boolean isInlinedConstant(FieldNode field) {
    int privateStatic = ACC_PRIVATE | ACC_STATIC;
    return (field.access & privateStatic) == privateStatic
        && field.value != null
        && !field.name.equals("serialVersionUID");
  }

  /** Gathers the text of the constant pool in one place, where it compresses better. */
  private static byte[] withTextFirst(byte[] bytes) throws IOException {
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(0);
    for (int i = 1; i < reader.getItemCount(); i++) {
      int at = reader.getItem(i);
      if (at > 0 && bytes[at - 1] == UTF8_TAG) {
        writer.newUTF8(
            DataInputStream.readUTF(
                new DataInputStream(new ByteArrayInputStream(bytes, at, bytes.length - at))));
      }
    }
    reader.accept(writer, 0);
    return writer.toByteArray();
  }
}
