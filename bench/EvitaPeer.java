// Holds the demo shop in an embedded evitaDB (2026.2) and answers one request a line.
//   java -Xmx12g -cp "JARS/*" EvitaPeer.java ENTITIES.ndjson EMPTY_FOLDER
// A request is an evitaQL query, ":memory", ":restart" or ":commits N". Each gets one line of JSON.
// -Dcache=true turns its cache on, and -Dpartitioned=true gives each category its own indexes.
// The first line printed, unasked, reports the load. Times leave out parsing and JSON.
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.evitadb.api.EvitaSessionContract;
import io.evitadb.api.TransactionContract.CommitBehavior;
import io.evitadb.api.configuration.*;
import io.evitadb.api.query.Query;
import io.evitadb.api.query.QueryConstraints;
import io.evitadb.api.query.parser.DefaultQueryParser;
import io.evitadb.api.requestResponse.EvitaResponse;
import io.evitadb.api.requestResponse.data.*;
import io.evitadb.api.requestResponse.data.EntityEditor.EntityBuilder;
import io.evitadb.api.requestResponse.extraResult.*;
import io.evitadb.api.requestResponse.schema.Cardinality;
import io.evitadb.core.Evita;
import io.evitadb.dataType.DateTimeRange;
import io.evitadb.export.file.configuration.FileSystemExportOptions;
import java.io.*;
import java.math.BigDecimal;
import java.nio.file.*;
import java.time.OffsetDateTime;
import java.util.*;

public class EvitaPeer {
  static final ObjectMapper JSON = new ObjectMapper();
  static final String CATALOG = "shop";
  static final List<Integer> productKeys = new ArrayList<>();
  static final Random random = new Random(1);
  static Path folder;
  static Evita evita;
  static EvitaSessionContract reader;

  public static void main(String[] args) throws Exception {
    folder = Path.of(args[1]);
    open();
    print(load(Path.of(args[0])));
    var input = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
    for (String line; (line = input.readLine()) != null; ) {
      try {
        if (line.equals(":memory")) print(memory());
        else if (line.equals(":restart")) print(restart());
        else if (line.startsWith(":commits ")) print(commits(Integer.parseInt(line.substring(9))));
        else print(answer(line));
      } catch (RuntimeException failure) {
        print(Map.of("error", failure.toString()));
      }
    }
    evita.close();
    System.exit(0);
  }

  static void print(Object value) throws IOException {
    System.out.write(JSON.writeValueAsBytes(value));
    System.out.println();
  }

  static double millisSince(long start) {
    return (System.nanoTime() - start) / 1e6;
  }

  static void open() {
    var cache = Boolean.getBoolean("cache")
        ? CacheOptions.builder().enabled(true).reevaluateEachSeconds(5).anteroomRecordCount(100_000)
            .minimalComplexityThreshold(10_000).minimalUsageThreshold(2).cacheSizeInBytes(1L << 30)
        : CacheOptions.builder().enabled(false);
    evita = new Evita(EvitaConfiguration.builder()
        .server(ServerOptions.builder().quiet(true).queryTimeoutInMilliseconds(600_000).build())
        .storage(StorageOptions.builder().storageDirectory(folder.resolve("data")).workDirectory(folder.resolve("work")).build())
        .export(FileSystemExportOptions.builder().directory(folder.resolve("export")).build())
        .cache(cache.build())
        .build());
    evita.waitUntilFullyInitialized();
    reader = null;
  }

  static void defineSchema(EvitaSessionContract session) {
    for (String type : List.of("Brand", "Category", "Parameter", "ParameterValue")) {
      var schema = session.defineEntitySchema(type).withoutGeneratedPrimaryKey().withAttribute("name", String.class);
      if (!type.equals("ParameterValue")) schema.withAttribute("code", String.class, it -> it.unique());
      if (type.equals("Category")) schema.withHierarchy().withAttribute("visible", Boolean.class, it -> it.filterable())
          .withLocale(Locale.ENGLISH, Locale.GERMAN).withAttribute("label", String.class, it -> it.localized());
      schema.updateVia(session);
    }
    boolean partitioned = Boolean.getBoolean("partitioned");
    session.defineEntitySchema("Product").withoutGeneratedPrimaryKey().withLocale(Locale.ENGLISH, Locale.GERMAN).withPrice(2)
        .withAttribute("code", String.class, it -> it.unique().sortable())
        .withAttribute("name", String.class, it -> it.localized().filterable().sortable().nullable())
        .withAttribute("popularity", Integer.class, it -> it.filterable().sortable())
        .withAttribute("weight", Integer.class, it -> it.filterable().sortable().nullable())
        .withAttribute("stock", Integer.class, it -> it.filterable().sortable())
        .withAttribute("rating", BigDecimal.class, it -> it.filterable().sortable().nullable().indexDecimalPlaces(1))
        .withAttribute("tags", String[].class, it -> it.filterable().nullable())
        .withAttribute("available", DateTimeRange.class, it -> it.filterable().nullable())
        .withAttribute("createdAt", OffsetDateTime.class, it -> it.filterable().sortable())
        .withAssociatedData("description", String.class, it -> it.localized().nullable())
        .withAssociatedData("specs", String.class, it -> it.nullable())
        .withReferenceToEntity("brand", "Brand", Cardinality.ZERO_OR_ONE, it -> it.indexedForFiltering().faceted())
        .withReferenceToEntity("categories", "Category", Cardinality.ZERO_OR_MORE, it -> {
          if (partitioned) it.indexedForFilteringAndPartitioning();
          else it.indexedForFiltering();
        })
        .withReferenceToEntity("parameters", "ParameterValue", Cardinality.ZERO_OR_MORE,
            it -> it.indexedForFiltering().faceted().withGroupTypeRelatedToEntity("Parameter"))
        .withReferenceToEntity("links", "Product", Cardinality.ZERO_OR_MORE, it -> it.indexedForFiltering()
            .withAttribute("kind", String.class, a -> a.filterable())
            .withAttribute("strength", Integer.class, a -> a.filterable()))
        .updateVia(session);
  }

  static DateTimeRange range(JsonNode from, JsonNode to) {
    var start = from.isTextual() ? OffsetDateTime.parse(from.asText()) : null;
    var end = to.isTextual() ? OffsetDateTime.parse(to.asText()) : null;
    if (start == null) return end == null ? null : DateTimeRange.until(end);
    return end == null ? DateTimeRange.since(start) : DateTimeRange.between(start, end);
  }

  static Serializable value(String name, JsonNode node) {
    return switch (name) {
      case "rating" -> new BigDecimal(node.asText());
      case "createdAt" -> OffsetDateTime.parse(node.asText());
      case "available" -> range(node.get(0), node.get(1));
      case "tags" -> JSON.convertValue(node, String[].class);
      default -> (Serializable) JSON.convertValue(node, Object.class);
    };
  }

  static EntityBuilder build(EvitaSessionContract session, JsonNode source) {
    var entity = session.createNewEntity(source.get("type").asText(), source.get("key").asInt());
    source.path("attributes").properties().forEach(it -> entity.setAttribute(it.getKey(), value(it.getKey(), it.getValue())));
    if (source.hasNonNull("parent")) entity.setParent(source.get("parent").asInt());
    // evitaDB applies the query's locale to hierarchy nodes too, so categories must have both locales.
    if (entity.getType().equals("Category")) entity.setAttribute("label", Locale.ENGLISH, "-").setAttribute("label", Locale.GERMAN, "-");
    if (!source.has("prices")) return entity;

    productKeys.add(source.get("key").asInt());
    if (source.path("associatedData").has("specs")) entity.setAssociatedData("specs", source.at("/associatedData/specs").toString());
    for (var text : source.get("localized").properties()) {
      var locale = Locale.forLanguageTag(text.getKey());
      entity.setAttribute("name", locale, text.getValue().get("name").asText());
      if (text.getValue().has("description")) entity.setAssociatedData("description", locale, text.getValue().get("description").asText());
    }
    entity.setPriceInnerRecordHandling(PriceInnerRecordHandling.valueOf(source.get("priceHandling").asText()));
    for (var price : source.get("prices")) {
      entity.setPrice(price.get("priceId").asInt(), price.get("priceList").asText(), Currency.getInstance(price.get("currency").asText()),
          price.get("innerRecordId").asInt(), new BigDecimal(price.get("withoutTax").asText()), BigDecimal.ZERO,
          new BigDecimal(price.get("withTax").asText()), range(price.path("validFrom"), price.path("validTo")), price.get("sellable").asBoolean());
    }
    for (var named : source.get("references").properties()) {
      for (var reference : named.getValue()) {
        entity.setReference(named.getKey(), reference.get("key").asInt(), it -> {
          if (reference.has("group")) it.setGroup(reference.get("group").asInt());
          reference.path("attributes").properties().forEach(a -> it.setAttribute(a.getKey(), value(a.getKey(), a.getValue())));
        });
      }
    }
    return entity;
  }

  static Map<String, Object> load(Path file) throws IOException {
    long start = System.nanoTime();
    evita.defineCatalog(CATALOG);
    var session = evita.createReadWriteSession(CATALOG);
    defineSchema(session);
    try (var lines = Files.newBufferedReader(file)) {
      for (String line; (line = lines.readLine()) != null; ) build(session, JSON.readTree(line)).upsertVia(session);
    }
    session.goLiveAndClose();
    return Map.of("loadMs", millisSince(start), "products", productKeys.size());
  }

  static Map<String, Object> memory() {
    System.gc();
    return Map.of("liveHeapBytes", Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
  }

  static Map<String, Object> restart() {
    evita.close();
    long start = System.nanoTime();
    open();
    answer("query(collection('Product'))");
    return Map.of("restartMs", millisSince(start));
  }

  /** Changes one price a transaction, and waits each time until it is durable and visible. */
  static Map<String, Object> commits(int count) {
    if (reader != null) reader.close();
    reader = null;
    long start = System.nanoTime();
    for (int done = 0; done < count; done++) {
      int key = productKeys.get(random.nextInt(productKeys.size()));
      evita.updateCatalog(CATALOG, session -> {
        var product = session.getEntity("Product", key, QueryConstraints.priceContentAll()).orElseThrow();
        product.getPrices().stream().findFirst().ifPresent(old -> product.openForWrite()
            .setPrice(old.priceId(), old.priceList(), old.currency(), old.innerRecordId(), old.priceWithoutTax().add(BigDecimal.ONE),
                old.taxRate(), old.priceWithTax().add(BigDecimal.ONE), old.validity(), old.indexed())
            .upsertVia(session));
      }, CommitBehavior.WAIT_FOR_CHANGES_VISIBLE);
    }
    return Map.of("commitsPerSecond", count * 1000 / millisSince(start));
  }

  static Map<String, Object> answer(String text) {
    if (reader == null) reader = evita.createReadOnlySession(CATALOG);
    Query query = DefaultQueryParser.getInstance().parseQueryUnsafe(text);
    Class<? extends EntityClassifier> shape = text.contains("entityFetch") ? SealedEntity.class : EntityReferenceContract.class;
    long start = System.nanoTime();
    EvitaResponse<? extends EntityClassifier> response = reader.query(query, shape);
    var records = response.getRecordData();
    double millis = millisSince(start);

    var answer = new LinkedHashMap<String, Object>();
    answer.put("total", response.getTotalRecordCount());
    answer.put("entities", records.stream().map(EvitaPeer::entity).toList());
    for (var extra : response.getExtraResults().values()) {
      // evitaDB's order of references changes from run to run.
      if (extra instanceof ReferenceSummary summary) answer.put("facets", summary.getReferenceStatistics().stream()
          .sorted(Comparator.comparing(it -> it.getReferenceName())).map(EvitaPeer::group).toList());
      if (extra instanceof PriceHistogram chart) answer.put("priceHistogram", histogram(chart));
      if (extra instanceof AttributeHistogram charts && charts.getHistogram("weight") != null) answer.put("attributeHistograms", Map.of("weight", histogram(charts.getHistogram("weight"))));
      if (extra instanceof Hierarchy tree) answer.put("hierarchies", Map.of("categories", Map.of("menu", nodes(tree.getReferenceHierarchy("categories", "menu")))));
    }
    return Map.of("ms", millis, "answer", answer);
  }

  static Map<String, Object> entity(EntityClassifier found) {
    if (!(found instanceof SealedEntity body)) return Map.of("key", found.getPrimaryKey());
    var price = body.getPriceForSale().orElseThrow();
    return Map.of("key", body.getPrimaryKey(),
        "attributes", Map.of("code", body.getAttribute("code"), "name", body.getAttribute("name")),
        "priceForSale", Map.of("withTax", price.priceWithTax().toPlainString(), "withoutTax", price.priceWithoutTax().toPlainString()));
  }

  static Map<String, Object> group(ReferenceSummary.ReferenceGroupStatistics group) {
    var shown = new HashMap<String, Object>(Map.of("reference", group.getReferenceName(), "count", group.getCount()));
    shown.put("group", group.getGroupEntity() == null ? null : group.getGroupEntity().getPrimaryKey());
    shown.put("values", group.getFacetStatistics().stream().map(facet -> {
      var value = new HashMap<String, Object>(Map.of("key", facet.getFacetEntity().getPrimaryKey(), "count", facet.getCount(), "requested", facet.isRequested()));
      var impact = facet.getImpact();
      if (impact != null) value.put("impact", Map.of("matchCount", impact.matchCount(), "difference", impact.difference(), "hasSense", impact.hasSense()));
      return value;
    }).toList());
    return shown;
  }

  static Map<String, Object> histogram(HistogramContract chart) {
    var buckets = Arrays.stream(chart.getBuckets())
        .map(it -> Map.of("threshold", it.threshold().toPlainString(), "count", it.occurrences(), "requested", it.requested())).toList();
    return Map.of("min", chart.getMin().toPlainString(), "max", chart.getMax().toPlainString(), "count", chart.getOverallCount(), "buckets", buckets);
  }

  static List<Map<String, Object>> nodes(List<Hierarchy.LevelInfo> level) {
    return level.stream().map(node -> Map.<String, Object>of("key", node.entity().getPrimaryKey(), "count", node.queriedEntityCount(),
        "childrenCount", node.childrenCount(), "children", nodes(node.children()))).toList();
  }
}
