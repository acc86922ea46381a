// One OpenSearch node, which stops when its standard input closes.
//   java -cp "JARS/*" OpenSearchNode.java NAME=VALUE...
// The jars come with no distribution around them, so HTTP and the Painless language are given as plugins on the class path.
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.opensearch.common.settings.Settings;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.painless.PainlessPlugin;
import org.opensearch.transport.Netty4Plugin;

public class OpenSearchNode {
  public static void main(String[] args) throws Exception {
    var settings = Settings.builder();
    for (String setting : args) settings.put(setting.split("=", 2)[0], setting.split("=", 2)[1]);
    var environment = InternalSettingsPreparer.prepareEnvironment(settings.build(), Map.of(), null, () -> "bench");
    new Node(environment, List.of(Netty4Plugin.class, PainlessPlugin.class), true) {}.start();
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}
