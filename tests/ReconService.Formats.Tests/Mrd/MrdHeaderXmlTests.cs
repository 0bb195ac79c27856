using System.Xml.Linq;
using System.Xml.Schema;
using CsCheck;
using ReconService.Core;

namespace ReconService.Formats.Tests;

public class MrdHeaderXmlTests
{
    private const string SchemaPath = "/usr/share/ismrmrd/schema/ismrmrd.xsd";

    private static readonly Gen<ScanHeader> AnyHeader = Gen.Int.Select(seed =>
    {
        var random = new Random(seed);
        string Any(ParameterInfo value) => value switch
        {
            { Name: "nucleus" } => random.GetItems(["31P", "1H", "129Xe"], 1)[0],
            { TypeName: "text" } => random.GetItems(["HFS", "a <b> & ü", "17"], 1)[0],
            { TypeName: "boolean" } => $"{random.Next(2)}",
            { TypeName: "choice" } => value.Choices[random.Next(value.Choices.Count)],
            { TypeName: "integer" } => $"{value.Minimum + random.Next(40)}",
            _ => $"{Math.Max(value.Minimum, 0) + random.NextDouble() * 40}",
        };
        var share = random.NextDouble();
        var values = ParameterSet.Of(typeof(ScanHeader)).Parameters.Where(_ => random.NextDouble() < share)
            .Select(value => KeyValuePair.Create(value.Name, value.IsList ? $"{Any(value)},{Any(value)}" : Any(value)));
        var start =
            new ScanHeader
            {
                Identifiers = Examples.Epsi.Identifiers,
                UserParameters = new Dictionary<string, string> { ["alFree[3]"] = "8", ["note"] = "1,5" }
            };
        return ParameterSet.Apply(start, values, "Test");
    });

    [Fact]
    public void EveryValueComesBackExactly() => AnyHeader.Sample(
        header =>
        {
            var read = MrdHeaderXml.Parse(MrdHeaderXml.Write(header, withIdentifiers: true));
            Assert.Equal(header.Values(), read.Values());
            Assert.Equivalent(header.UserParameters, read.UserParameters, strict: true);
            Assert.Equivalent(header.Identifiers, read.Identifiers, strict: true);
        },
        iter: 60,
        seed: "0000000000001",
        threads: 1);

    [Fact]
    public void WhatIsWrittenIsValidAgainstTheSchema()
    {
        Needs.Require(File.Exists(SchemaPath), "ismrmrd-schema");
        var schema = new XmlSchemaSet();
        schema.Add(null, SchemaPath);
        void Validate(string xml) => XDocument.Parse(xml).Validate(schema, (_, fault) => throw fault.Exception);

        AnyHeader.Sample(header => Validate(MrdHeaderXml.Write(header, withIdentifiers: true)), iter: 40, seed: "0000000000002", threads: 1);
        Assert.Throws<XmlSchemaValidationException>(() => Validate(MrdHeaderXml.Write(Examples.Epsi, false).Replace(">epi<", ">epsi<")));
    }

    [Fact]
    public void TheProfilesValuesAreWhereOtherReadersLookForThem()
    {
        var root = XElement.Parse(MrdHeaderXml.Write(Examples.Epsi, withIdentifiers: false));
        var mrd = root.Name.Namespace;
        string Value(string section, string type, string name) =>
            root.Descendants(mrd + section).Elements(mrd + type)
                .Single(entry => entry.Element(mrd + "name")!.Value == name).Element(mrd + "value")!.Value;

        Assert.Equal("EPSI", root.Descendants(mrd + "identifier").Single().Value);
        Assert.Equal("8", Value("trajectoryDescription", "userParameterLong", "etl"));
        Assert.Equal("0", Value("trajectoryDescription", "userParameterLong", "flyback"));
        Assert.Equal("120.5", Value("trajectoryDescription", "userParameterDouble", "acqDelayTime"));
        Assert.Equal("120290000", Value("userParameters", "userParameterDouble", "spectrometerFrequency_Hz"));
        Assert.Equal("31P", Value("userParameters", "userParameterString", "nucleus"));
        Assert.DoesNotMatch("Müller|1980|Main Street", root.ToString());
    }

    [Fact]
    public void AHeaderFromSiemensConverterGivesNucleusTrainAndWipValues()
    {
        var header = MrdHeaderXml.Parse(Converted(120_290_000));

        Assert.Equal(ScanKind.Epsi, header.ResolveKind());
        Assert.Equal(new Spectrometer("31P", 120.29, 0), header.ResolveSpectrometer());
        Assert.Equal((128, 120.0, 32, 16), (header.EchoesPerShot, header.RampUpTimeUs, header.EncodedMatrixX, header.MatrixX));
        Assert.Equal("17", header.NoiseMeasurementId);
        Assert.Equal(new Dictionary<string, string> { ["sWipMemBlock.alFree[2]"] = "8" }, header.UserParameters);
        Assert.Equal("Doe", header.Identifiers["tPatientName"]);
        Assert.Equal(["readoutStart_us", "echoTrainShifts", "echoSpacing", "acqDelayTime"], header.MissingValues().Select(value => value.Name));
    }

    [Fact]
    public void TheSameHeaderAtTheProtonFrequencyIsImaging() => Assert.Equal(ScanKind.Imaging, MrdHeaderXml.Parse(Converted(297_150_000)).Kind);

    [Fact]
    public void AProtonFrequencyIsScaledToTheStatedNucleus()
    {
        var header = MrdHeaderXml.Parse(Converted(297_150_000, "<userParameterString><name>nucleus</name><value>31P</value></userParameterString>"));
        Assert.InRange(header.SpectrometerFrequencyHz!.Value, 120.28e6, 120.30e6);
    }

    [Fact]
    public void AValueThatCannotBeReadIsNamedWithItsCure()
    {
        var header = MrdHeaderXml.Parse(MrdHeaderXml.Write(Examples.Epsi, false).Replace(">830<", ">8,3e2<"));

        Assert.Matches("echoSpacing is '8,3e2'.*--set protocol.echoSpacing=", Assert.Single(header.UnreadableValues([])));
        Assert.Empty(header.UnreadableValues(["echo-spacing"]));
    }

    [Theory]
    [InlineData("<ismrmrdHeader><Doe></ismrmrdHeader>", "not valid XML at line 1")]
    [InlineData("<!DOCTYPE a [<!ENTITY b 'Doe'>]><ismrmrdHeader>&b;</ismrmrdHeader>", "not valid XML")]
    [InlineData("<configuration/>", "root is not ismrmrdHeader")]
    public void OtherXmlIsRefusedWithoutBeingQuoted(string xml, string expected)
    {
        var message = Assert.Throws<ReconException>(() => MrdHeaderXml.Parse(xml)).Message;
        Assert.Contains(expected, message);
        Assert.DoesNotContain("Doe", message);
    }

    [Fact]
    public void EndlessNestingIsRefused() =>
        Assert.Contains("nested", Assert.Throws<ReconException>(() => MrdHeaderXml.Parse(string.Concat(Enumerable.Repeat("<a>", 100_000)))).Message);

    private static string Converted(long frequencyHz, string parameters = "") => $"""
        <ismrmrdHeader xmlns="http://www.ismrm.org/ISMRMRD">
          <measurementInformation>
            <measurementDependency><dependencyType>SenMap</dependencyType><measurementID>16</measurementID></measurementDependency>
            <measurementDependency><dependencyType>Noise</dependencyType><measurementID>17</measurementID></measurementDependency>
          </measurementInformation>
          <acquisitionSystemInformation><systemFieldStrength_T>6.98</systemFieldStrength_T></acquisitionSystemInformation>
          <experimentalConditions><H1resonanceFrequency_Hz>{frequencyHz}</H1resonanceFrequency_Hz></experimentalConditions>
          <encoding>
            <encodedSpace>
              <matrixSize><x>32</x><y>16</y><z>1</z></matrixSize><fieldOfView_mm><x>480</x><y>240</y><z>30</z></fieldOfView_mm>
            </encodedSpace>
            <reconSpace><matrixSize><x>16</x><y>16</y><z>1</z></matrixSize><fieldOfView_mm><x>240</x><y>240</y><z>30</z></fieldOfView_mm></reconSpace>
            <trajectoryDescription>
              <identifier>ConventionalEPI</identifier>
              <userParameterLong><name>etl</name><value>128</value></userParameterLong>
              <userParameterLong><name>rampUpTime</name><value>120</value></userParameterLong>
              <userParameterLong><name>echoSpacing</name><value>0</value></userParameterLong>
            </trajectoryDescription>
          </encoding>
          <userParameters>
            <userParameterLong><name>sWipMemBlock.alFree[2]</name><value>8</value></userParameterLong>
            <userParameterString><name>tPatientName</name><value>Doe</value></userParameterString>
            {parameters}
            <userParameterBase64><name>SiemensBuffer_Meas</name><value>RG9l</value></userParameterBase64>
          </userParameters>
        </ismrmrdHeader>
        """;
}
